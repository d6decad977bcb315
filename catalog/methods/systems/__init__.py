"""Several parts over a mission."""
