"""From Dataset to Dataset. Nothing here asks which reader made its input, and nothing fetches."""
