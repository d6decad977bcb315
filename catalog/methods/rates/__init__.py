"""A rate from test data and a spectrum."""
