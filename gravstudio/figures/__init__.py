"""What there is to see, described without a toolkit, and drawn by matplotlib for export."""
