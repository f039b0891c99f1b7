"""What each column of the arrays shared with the compiled low-thrust code holds."""

# A row of an averaged path. It opens with ln a, f, g, h and k, whose costates follow in the same order.
# The longitude is the mean one less the Earth's turn. The two turns are J2's, of the perigee and the node.
# The cut-off is the threshold, raised as far as a duty limit needs.
MASS, LONGITUDE, PERIGEE_TURN, NODE_TURN, COSTATES, THRESHOLD, CUT_OFF, COLUMNS = 5, 6, 7, 8, 9, 14, 15, 16

# Settings: one row.
THRUST, EXHAUST, J2, SMOOTHING, LONGITUDE_COSTATE, FLOOR, FLOOR_WEIGHT, DUTY = range(8)
SHADOW_RADIUS, SHADOW_CONE, SHADOW_SHARE, RESTART_DELAY, REST, CALENDAR_STEP, SETTINGS = range(8, 15)

# The calendar, at even times: the direction of the Sun, and the integral of the share of thrust to be had.
SUPPLY = 3

# Nodes round an orbit: the cosine and sine of the eccentric longitude, a weight, and two columns of scratch.
# The last are in the shadow.
DARK_NODES = 8
