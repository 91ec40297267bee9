"""A prepared signal to a file that other tools open: a module a format."""
