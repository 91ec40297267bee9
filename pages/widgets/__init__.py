"""Controls and charts that pages share."""
