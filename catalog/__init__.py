"""The store of datasets and runs. Private: programs use `sercat.Catalog`."""
