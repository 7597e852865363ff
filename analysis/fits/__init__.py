"""One module for each kind of fit. kinds.py lists them."""
