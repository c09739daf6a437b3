"""From Dataset to Dataset: place, time, height, derived values and paths."""
