"""Made-up element sets, a scan of them with sgp4 alone, and conjunction messages."""

import numpy as np
from sgp4.api import Satrec, SatrecArray

from deadband.formats.tle.tle_file import format_sets
from deadband.formats.tle.tle_lines import format_lines
from deadband.kernel.orbits.source import Identity
from deadband.kernel.orbits.tle import ElementSet
from deadband.kernel.time import parse_time

START, START_JD = "2024-03-01", 2460370.5
EPOCH = parse_time(START)
_AXES = ("R", "T", "N", "RDOT", "TDOT", "NDOT")


def elements(number, revolutions, e=0.0002, i=0.3, node=0.0, perigee=0.0, anomaly=0.0, **more):
    return ElementSet(
        **{"identity": Identity(f"OBJECT {number}", number), "epoch": EPOCH} | more,
        mean_motion_rev_day=revolutions,
        eccentricity=e,
        inclination_deg=i,
        raan_deg=node % 360,
        argument_of_perigee_deg=perigee % 360,
        mean_anomaly_deg=anomaly % 360,
    )


def saved(path, sets):
    path.write_text(format_sets(sets))
    return path


def scanned(target, others, days, step_s, within_km):
    """Each other's minima as (seconds, km): a parabola through the squared distances about each least sample."""
    seconds = np.arange(0, days * 86400 + 1, step_s)
    ours = Satrec.twoline2rv(*format_lines(target))
    found = []
    for other in others:
        pair = SatrecArray([ours, Satrec.twoline2rv(*format_lines(other))])

        def squared(times, pair=pair):
            return (np.diff(pair.sgp4(np.full(len(times), START_JD), times / 86400)[1], axis=0)[0] ** 2).sum(
                axis=-1
            )

        squares = squared(seconds)
        at = seconds[1:-1][(squares[1:-1] < squares[:-2]) & (squares[1:-1] <= squares[2:])].astype(float)
        for step in (step_s, 1.0):
            before, here, after = (squared(at + side * step) for side in (-1, 0, 1))
            at -= step * (after - before) / (2 * (after - 2 * here + before))
        minima = np.column_stack([at, np.sqrt(squared(at))])
        found.append(minima[minima[:, 1] < within_km])
    return found


def message(objects, radius_m=None, time="2024-03-01T00:00:00"):
    """KVN, from pairs of an inertial state and its covariance, in metres."""
    lines = [
        "CCSDS_CDM_VERS = 1.0",
        f"CREATION_DATE = {time}",
        "ORIGINATOR = TEST",
        "MESSAGE_ID = 1",
        f"TCA = {time}",
    ]
    lines += [f"COMMENT HBR = {radius_m} [m]"] if radius_m else []
    for number, (state, covariance) in enumerate(objects, 1):
        radial, normal = state[:3], np.cross(state[:3], state[3:])
        axes = np.kron(
            np.eye(2), [each / np.linalg.norm(each) for each in (radial, np.cross(normal, radial), normal)]
        )
        own = axes @ covariance @ axes.T
        lines += [f"OBJECT = OBJECT{number}", f"OBJECT_NAME = BODY {number}", "REF_FRAME = GCRF"]
        keys = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
        lines += [f"{key} = {value / 1000:.17g}" for key, value in zip(keys, state, strict=True)]
        lines += [f"C{_AXES[a]}_{_AXES[b]} = {own[a, b]:.17g}" for a in range(6) for b in range(a + 1)]
    return "\n".join(lines) + "\n"
