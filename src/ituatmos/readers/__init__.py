"""What is in the files? From files to Datasets, one folder or module per format."""
