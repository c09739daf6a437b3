"""ITU's digital maps."""
