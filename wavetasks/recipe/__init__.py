"""The recipe: its keys, how it is read, and what identifies it."""
