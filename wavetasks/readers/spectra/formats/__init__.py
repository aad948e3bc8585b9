"""One module for each family of spectrum file formats."""
