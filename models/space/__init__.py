"""Space environments and heavy-ion rates."""
