"""Charge collection in a cell, and rates from it."""
