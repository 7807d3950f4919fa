"""Start fields and sources that are worked out in Python and handed to OpenFOAM. No result is read from them."""
