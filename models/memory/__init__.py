"""Errors in a memory: which flips are one event, and what a code makes of them."""
