"""Data in and out: importing a file, resolving a reference, and exporting a version."""
