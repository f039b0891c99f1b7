"""Eclipses, Sun outages and other events, on an orbit of the pool or on the path that a scenario flew."""
