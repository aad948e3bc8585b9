"""The stored variables. `registry.py` lists them."""
