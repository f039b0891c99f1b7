"""Physical constants, in km, s, kg and radians."""

import math

MINUTE = 60.0
HOUR = 3600.0
DAY = 86400.0
YEAR = 365.25 * DAY
J2000_JD = 2451545.0

GM_EARTH = 398600.4415  # EGM2008
GM_SUN = 132712440041.279419  # DE440
GM_MOON = 4902.800118  # DE440
EARTH_RADIUS = 6378.137  # WGS-84
EARTH_FLATTENING = 1 / 298.257223563  # WGS-84
EARTH_J2 = 1.0826262e-3  # EGM2008; for analytic rates, as the propagator takes its own from the field
EARTH_RATE = 2 * math.pi * 1.00273781191135448 / DAY  # of the Earth rotation angle
SUN_RADIUS = 695700.0  # nominal
MOON_RADIUS = 1737.4  # mean
AU = 149597870.7
LIGHT_SPEED = 299792.458
SOLAR_PRESSURE = 4.56e-6  # N/m2 at 1 au
STANDARD_GRAVITY = 9.80665  # m/s2

SIDEREAL_DAY = 2 * math.pi / EARTH_RATE
# Keplerian, by the third law. J2 holds a real satellite at rest a little higher.
GEO_RADIUS: float = (GM_EARTH / EARTH_RATE**2) ** (1 / 3)
GEO_SPEED = EARTH_RATE * GEO_RADIUS
