"""Netlists, cells and placements, and what the logic methods give."""
