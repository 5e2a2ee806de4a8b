"""The gravity vector and its gradient tensor, derived from what was measured."""
