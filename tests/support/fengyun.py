"""What Fengyun-2F's operators spent east-west, from the steps in its catalogued drift, and our own years beside it.

Its operators' delta-v is the sum of each year's steps in the catalogued drift, at 2.84 m/s for each deg/d. From
2013 to 2021 that is 2.18, 2.02, 2.12, 1.86, 2.12, 1.92, 2.06, 2.01 and 2.01 m/s, and the pull alone costs 2.03.
The `deadband` strategy, within 0.6 deg of the slot, spends 2.27, 2.22, 2.22, 1.83, 2.27, 2.19, 2.26, 2.20 and
2.23. Its five or six burns a year are larger than their seven or eight, so a total depends on where the last
one falls.
"""

from itertools import pairwise

import numpy as np
from astropy.time import Time
from sgp4.api import Satrec

from support import PUBLIC_DATA
from support.keeping import demo_with, keep

TLES = PUBLIC_DATA / "geo" / "fengyun" / "Fengyun-2F.tle"
M_S_PER_DEG_DAY = 2.839  # a / 3 times the change of drift
_LEAST_STEP, _LEAST_ARC = 0.035, 12  # deg/d, and sets between two burns


def drift_steps():
    """The year and the delta-v of each: the gap between straight lines fitted to the mean motion before and after."""
    lines = [line for line in TLES.read_text().splitlines() if line[:2] in ("1 ", "2 ")]
    sets = [Satrec.twoline2rv(*pair) for pair in zip(lines[::2], lines[1::2], strict=True)]
    days = np.array([each.jdsatepoch + each.jdsatepochF for each in sets])
    drift = np.degrees([each.no_kozai for each in sets]) * 1440
    cuts = np.flatnonzero(np.abs(np.diff(drift)) > _LEAST_STEP) + 1
    arcs = [arc for arc in np.split(np.arange(len(days)), cuts) if len(arc) >= _LEAST_ARC]
    steps = []
    for before, after in pairwise(arcs):
        day = (days[before[-1]] + days[after[0]]) / 2
        old, new = (np.polyfit(days[arc[1:-1]] - day, drift[arc[1:-1]], 1)[1] for arc in (before, after))
        steps.append((Time(day, format="jd").decimalyear, abs(new - old) * M_S_PER_DEG_DAY))
    return np.array(steps)


def flown_year(year, tolerance="0.6 deg", **overrides):
    """From that year's first element set, with about the satellite's own mass and area."""
    return keep(
        spacecraft=demo_with(dry_mass="550 kg", propellant="80 kg", area="4 m2"),
        strategy={"name": "deadband", "north_south": False},
        slot={"longitude": "112 E", "longitude_tolerance": tolerance},
        orbit={"file": str(TLES)},
        start=f"{year}-01-01",
        **overrides,
    )
