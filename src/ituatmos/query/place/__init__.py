"""Where and when? Values at places and times, and parts of a Dataset."""
