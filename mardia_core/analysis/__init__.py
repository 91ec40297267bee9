"""One analysis of one recording, shared by the page, the command line and the report."""
