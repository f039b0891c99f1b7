"""A month of passes beside Skyfield's search, and the time that a TLE takes."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from skyfield.api import EarthSatellite, load, wgs84

from deadband import formats, sims
from deadband.formats.tle.tle_lines import format_lines
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import Identity
from deadband.kernel.orbits.tle import ElementSet
from deadband.kernel.time import format_time, parse_time

EPOCH = parse_time("2024-05-09")
LOW = ElementSet(
    identity=Identity("LOW", 55555),
    epoch=EPOCH,
    mean_motion_rev_day=15.5,
    eccentricity=0.00035,
    inclination_deg=51.64,
    raan_deg=147.8,
    argument_of_perigee_deg=150.0,
    mean_anomaly_deg=338.0,
    bstar=2.5e-4,
)


def seconds(work: Callable[[], object]) -> float:
    before = time.process_time()
    work()
    return time.process_time() - before


def month_of_passes(mask_deg: int) -> None:
    pool = formats.load()
    pool.orbits.append(LOW)
    window = {"start": format_time(EPOCH), "stop": format_time(EPOCH + 30 * DAY)}
    ours = partial(sims.find_passes, pool, "LOW", station="RRL", min_elevation=f"{mask_deg} deg", **window)
    satellite, site = (
        EarthSatellite(*format_lines(LOW), ts=load.timescale()),
        wgs84.latlon(37.3883, 126.94306, 58),
    )
    theirs = partial(satellite.find_events, site, satellite.epoch, satellite.epoch + 30, mask_deg)
    our_s, their_s = np.median([(seconds(ours), seconds(theirs)) for _ in range(9)], axis=0)
    print(
        f"A month of passes over {mask_deg} deg: {our_s * 1e3:.0f} ms (target: Skyfield's {their_s * 1e3:.0f} ms)"
    )


def single_tles() -> None:
    draw, times, misfits = np.random.default_rng(1).uniform, [], []
    for _ in range(1000):
        tt, turns = EPOCH - draw(0, 20 * YEAR), np.exp(1j * draw(0, 2 * np.pi, 2))
        orbit = Geostationary(
            mean_longitude=draw(0, 2 * np.pi),
            drift=0.0,
            eccentricity=draw(0, 5e-4) * turns[0],
            inclination=np.radians(draw(0, 0.05)) * turns[1],
        )
        pool = formats.load()
        pool.orbits.append(Snapshot(identity=LOW.identity, epoch=tt, state=orbit.to_state(tt)))
        before = time.process_time()
        misfits.append(sims.fit_tle(pool, "LOW").misfit_km)
        times.append(time.process_time() - before)
    print(
        f"A TLE from a state under 0.05 deg of inclination: median {np.median(times) * 1e3:.1f} ms (target: 5 ms)"
    )
    exact = np.mean(np.array(misfits) < 0.1)
    print(
        f"  Of {len(misfits)}, {exact:.0%} within 100 m, and the worst {max(misfits):.1f} km (target: 10 km)"
    )


def main() -> None:
    month_of_passes(5)
    month_of_passes(70)
    single_tles()


if __name__ == "__main__":
    main()
