"""Spectra as other programs write them."""
