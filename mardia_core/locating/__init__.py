"""When a recording departs from its background, in which band, and in which channel."""
