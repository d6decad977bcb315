"""File formats: bytes in, validated values out. `reader.read` picks the format; `writer` is the way back."""
