"""Getting measurements ready for the methods."""
