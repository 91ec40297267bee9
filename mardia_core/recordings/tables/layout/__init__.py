"""Where among the cells the names, the data and the remarks are."""
