"""Results as Plotly figures, written as plain dictionaries, which is quick."""
