"""What does the text say? Formulas on NumPy arrays, one folder per standard. No files, no Datasets."""
