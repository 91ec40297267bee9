"""From columns to a time axis, a rate and gaps: one set of rules for every format."""
