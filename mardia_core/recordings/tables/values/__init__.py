"""From cells to numbers, times and words."""
