"""How does it leave? From Datasets to NetCDF, tables, pictures and other packages."""
