"""The menus. Each is handed the parts of the window that it works, and none knows the window."""
