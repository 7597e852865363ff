"""One fitting engine and the results it gives."""
