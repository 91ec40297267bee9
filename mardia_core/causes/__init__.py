"""Why a recording is rejected, in its owner's words, and what to do about it."""
