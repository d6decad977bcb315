"""Tallies of the transport codes."""
