"""Counting statistics, cross-section curves and their fits."""
