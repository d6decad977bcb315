"""What a method is, running one, and the record of it."""
