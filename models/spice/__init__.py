"""Transistor-level decks, and what their waveforms say. Running them is left to the caller."""
