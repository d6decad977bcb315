"""Datasets as the models take them: beam runs, curves and spectra."""
