"""One file for each analysis. `listed` has them all, and `running` runs them."""
