"""The physics of low-thrust spirals, compiled apart from the propagator and only when one is flown.

The units are the geostationary radius and the inverse of the Earth's rate, so that GM is 1. An orbit is
(a, f, g, h, k): the semi-major axis, and the eccentricity and inclination vectors of `equinoctial.py`.
"""
