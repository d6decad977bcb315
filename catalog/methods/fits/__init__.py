"""Cross sections, and curves through them."""
