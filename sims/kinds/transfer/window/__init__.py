"""[launch_window]: the times of each day at which a transfer keeps its limits."""
