"""Transients in a netlist."""
