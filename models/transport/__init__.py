"""Charged secondaries followed through a stack of layers, into the sensitive volumes of its cells."""
