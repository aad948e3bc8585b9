"""The files that each section of a recipe names."""
