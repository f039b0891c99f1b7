"""What each column of the arrays shared between Python and the compiled code holds."""

LANES = 4  # sky channels, or orders of the gravity field, that are summed at once

# Sky table: (day, power, channel).
SUN, MOON, CELESTIAL_POLE, ROTATION_OFFSET, POLAR_MOTION, SKY_CHANNELS = 0, 3, 6, 8, 9, 12

# Surroundings at one instant: a row of the sky table, then the three ITRF axes and the Earth's own acceleration.
EARTH_AXES, EARTH_PULLED, SURROUNDINGS = 12, 21, 24

# Settings: one row. The areas carry their coefficients, in m2. The three switches are 0 or 1.
GM, RADIUS, DEGREE, SUN_GM, MOON_GM, RADIATION_AREA, DRAG_AREA, TIDES, RELATIVITY, MOON_SHADOW = range(10)
FIRST_DAY, TOLERANCE, FLOOR_RADIUS, SETTINGS = range(10, 14)

# Legs: spans of constant thrust, in the order flown. Vectors are three RTN then three GCRF components.
LEG_END, LEG_FORCE, LEG_FLOW, LEG_IMPULSE, LEG_IMPULSE_MASS, LEG_COLUMNS = 0, 1, 7, 8, 14, 15

# Steps of a trajectory. The cursor, where the integration stands, is a row of the same kind.
TIME, LENGTH, MASS, FLOW, SENSE, ELEMENTS, POLYNOMIAL, STEP_COLUMNS = 0, 1, 2, 3, 4, 5, 11, 53

# Tableau: a row for each stage (weights, then the node), two error estimates and four rows of the interpolation.
# A step takes 13 stages, and its interpolation three more.
NODE, STAGES, DENSE_STAGES, ERROR_5, ERROR_3, DENSE = 16, 13, 16, 16, 17, 18

# Why the integration returned.
ARRIVED, PAUSED, REENTERED, STALLED = range(4)

# The density table's nodes are even in the logarithm of height, so they crowd where the air thins fastest.
LOWEST_AIR_KM, AIR_LOG_STEP, AIR_CELLS = 50.0, 0.1, 40
