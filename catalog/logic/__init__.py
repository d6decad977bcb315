"""Netlists, cells and placements: their tables, and the models that those stand for."""
