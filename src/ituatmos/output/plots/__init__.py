"""Pictures. Importing any module here needs matplotlib."""
