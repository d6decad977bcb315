"""Gate-level circuits: their functions, cells, timing and placement, and the transients that travel in them."""
