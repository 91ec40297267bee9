"""From a recording to the array that is tested, with a note for everything done to it."""
