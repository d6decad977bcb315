"""Bundles: runs with all their ancestors, as an RO-Crate zip that can be read without sercat."""
