"""What a server needs for many visitors: the runner, each workspace, and memory."""
