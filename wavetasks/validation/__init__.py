"""Checks of stored samples against theory. docs/validation.md explains the limits."""
