"""Beam runs, their curves, spectra and observed rates."""
