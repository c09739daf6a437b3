"""Formulas on NumPy arrays, by standard. Nothing here touches a file or a Dataset."""
