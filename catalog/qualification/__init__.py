"""From beam runs, environments and a requirement to a verdict."""
