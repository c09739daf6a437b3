"""ITU-R P.1144: interpolation in digital maps."""
