"""Text tables, in whatever dialect and units they were saved."""
