"""The tables and plots that pages are made of."""
