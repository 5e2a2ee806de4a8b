"""One module for each file format. Each ends by declaring its `FORMAT`."""
