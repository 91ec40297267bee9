"""Reading tables of cells, whether they come from a text file or from a sheet."""
