"""Spectra in orbit and on the ground."""
