"""The ways in, which check a user's arguments and join the layers above."""
