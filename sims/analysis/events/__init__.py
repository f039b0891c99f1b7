"""Eclipses, Sun outages and other events, on an orbit of the pool or on the path that a scenario flew.

A season's days are the UTC dates on which its shadows start. A shadow of the Moon wholly inside the Earth's
umbra is left out, and an antenna is taken to follow the satellite, without refraction.
"""
