"""What a path or an object holds, and what cannot be read."""
