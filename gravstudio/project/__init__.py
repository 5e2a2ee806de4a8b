"""The document: datasets and their settings, undo, cached results and examples."""
