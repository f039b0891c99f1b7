"""Against states computed with Orekit 13.1.9, and the coasts printed in the 1991 ISMS report."""

import numpy as np
import pytest

from deadband import formats, sims
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.propagator import final_state, propagate
from deadband.kernel.earth.frames import FRAMES, from_gcrf, to_gcrf
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.time import parse_time
from support import INPUTS, reference

CASES = reference("propagation.json")["cases"]
GRAVITY = formats.load().gravity_fields["EGM2008"]
# The figures of docs/performance.md, rounded up, in m: forward and backward.
PUBLISHED_M = {"geo": (0.65, 1.5), "gto": (0.05, 0.3), "leo": (0.3, 0.3)}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_propagation_is_within_the_published_distance_forward_and_backward(case):
    forces = Forces(
        gravity=GRAVITY, degree=case["gravity_degree"], radiation_area_m2=case["cr_area_over_mass_m2_kg"]
    )
    start = parse_time(case["epoch_utc"])
    stop = start + case["duration_s"]
    forward = final_state(forces, start, np.array(case["initial"]), stop)
    backward = propagate(forces, stop, np.array(case["final"]), start).states(start)
    forward_m, backward_m = PUBLISHED_M[case["name"].removesuffix("-radiation")]
    assert 1000 * np.linalg.norm(forward[:3] - case["final"][:3]) < forward_m
    assert 1000 * np.linalg.norm(backward[:3] - case["initial"][:3]) < backward_m


def test_the_propagate_scenario_flies_the_radiation_case_as_closely():
    final = sims.run(INPUTS / "coast.toml").summary["final"]["position_km"]
    assert np.linalg.norm(np.subtract(final, CASES[1]["final"][:3])) < 0.00065


@pytest.mark.parametrize("row", reference("frames.json")["states"], ids=lambda row: row["epoch_utc"])
@pytest.mark.parametrize("frame", FRAMES)
def test_frames_are_within_the_stated_tolerance(row, frame):
    tt, tolerance_km = parse_time(row["epoch_utc"]), 0.015 if frame == "TEME" else 0.001
    for ours, theirs in (
        (from_gcrf(tt, np.array(row["GCRF"]), frame), row[frame]),
        (to_gcrf(tt, np.array(row[frame]), frame), row["GCRF"]),
    ):
        assert np.linalg.norm(ours[:3] - theirs[:3]) < tolerance_km
        assert np.linalg.norm(ours[3:] - theirs[3:]) < tolerance_km / 500


@pytest.mark.parametrize(
    ("epoch", "elements", "hours", "printed", "published_m"),
    [
        (
            "1989-07-30T09:26:04",
            (42166.65, 0.00049213, 0.0182, 258.1194, 288.4958, 18.8262),
            24,
            (-37744.51, -18755.24, -7.10),
            15,
        ),
        (
            "1989-07-30T19:47:14",
            (42163.08, 0.0006031, 0.0161339, 258.69914, 289.45661, 172.98968),
            12,
            (-42120.4947, -1213.5638, -9.8553),
            14,
        ),
    ],
)
def test_the_reports_coasts_end_15_and_14_m_from_the_printed_positions(
    epoch, elements, hours, printed, published_m
):
    angles = dict(
        zip(
            ("inclination", "raan", "argument_of_perigee", "mean_anomaly"),
            np.radians(elements[2:]),
            strict=True,
        )
    )
    start = parse_time(epoch)
    state = to_gcrf(
        start, Keplerian(semi_major_axis_km=elements[0], eccentricity=elements[1], **angles).to_state(), "TOD"
    )
    stop = start + hours * 3600
    final = from_gcrf(stop, final_state(Forces(gravity=GRAVITY), start, state, stop), "TOD")
    assert 1000 * np.linalg.norm(final[:3] - printed) == pytest.approx(published_m, abs=0.5)
