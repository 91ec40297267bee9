"""From bytes of text to cells."""
