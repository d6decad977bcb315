"""Typed records in, documents out. Private: programs use `sercat.Catalog.report`."""
