"""The lesson on the Start page."""
