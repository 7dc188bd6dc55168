"""This package holds what the papers for staff say. The window's package draws them."""
