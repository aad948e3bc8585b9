"""The `wavetasks` command."""
