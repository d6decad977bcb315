"""Structures, and what a simulation of one gives."""
