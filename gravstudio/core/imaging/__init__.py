"""Density in three dimensions from a grid."""
