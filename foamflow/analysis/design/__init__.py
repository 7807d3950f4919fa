"""Design questions: searches for a target or an optimum, and the effect of uncertain inputs."""
