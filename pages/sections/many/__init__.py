"""The parts of the page Many files."""
