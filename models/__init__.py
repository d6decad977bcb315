"""Physics and statistics: pure functions over arrays and frozen dataclasses. Needs no catalog."""
