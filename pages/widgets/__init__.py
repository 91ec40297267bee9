"""What the pages share. Nothing here is a page, and nothing here does statistics."""
