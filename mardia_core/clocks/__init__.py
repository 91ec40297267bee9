"""A recording's positions, dates and frequencies, as users type them and read them."""
