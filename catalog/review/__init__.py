"""What a reviewer asks: where a number came from, whether it comes out again, and what has changed."""
