"""The best decisions: candidates, their ranking, and how they move with the inputs."""
