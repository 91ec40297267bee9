__version__ = "1.0.0"
SCHEMA_VERSION = 1  # of the results as JSON and CSV
