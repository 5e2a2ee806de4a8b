"""The exact fields of simple bodies, and surveys simulated over them."""
