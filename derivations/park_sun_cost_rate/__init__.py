"""The Park-Sun cycle, judged by its cost per unit of time."""
