"""From the columns of a table or an array to channels."""
