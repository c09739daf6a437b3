"""Where are the files? From catalog.yaml to verified files on disk."""
