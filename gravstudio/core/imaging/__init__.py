"""Density in three dimensions from a grid.

There are three methods: `wavenumber`, `dexp` and `compact`. Each starts from `data`.
"""
