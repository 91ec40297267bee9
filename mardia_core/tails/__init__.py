"""What it costs to assume Gaussian: how often levels are passed, and which law fits instead."""
