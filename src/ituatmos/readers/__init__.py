"""From files to Datasets, one module per format."""
