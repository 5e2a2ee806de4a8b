"""The gravity vector and its gradient tensor, and the sources that they point to."""
