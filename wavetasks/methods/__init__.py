"""The methods of synthesis. `model.py` says what one provides, and `registry.py` lists them."""
