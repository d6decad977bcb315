"""Nuclear reactions, a structure's response to them, and rates through that response."""
