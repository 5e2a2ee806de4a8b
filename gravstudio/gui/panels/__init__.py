"""One package for each panel. None imports another."""
