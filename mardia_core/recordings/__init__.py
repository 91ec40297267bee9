"""From files to channels that are ready to test."""
