"""Many files as one study, and two recordings side by side."""
