"""From catalog.yaml to verified files on disk."""
