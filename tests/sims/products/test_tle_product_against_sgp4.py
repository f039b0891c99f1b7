"""NAME.tle, as an antenna that runs the sgp4 package would follow it."""

import numpy as np
import pytest
from sgp4.api import Satrec

from deadband import formats
from deadband.kernel import DeadbandWarning
from deadband.kernel.constants import DAY, EARTH_RADIUS
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.dynamics.thrust import Burn, Impulse, measure_burns
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.orbits.source import Identity
from deadband.kernel.time import from_julian, parse_time
from deadband.sims.flight.record import Flight
from deadband.sims.products.tles import write_tles
from support.ground import sgp4_states, snapshot

START = parse_time("2023-03-01")
GEO, TRANSFER = (42166, 2e-4, 0.03), (24487, 0.729, 7)


def fly(orbit, days, burns=(), drag=0.0, start=START):
    forces = Forces(
        gravity=formats.load().gravity_fields["EGM2008"], radiation_area_m2=0.03, drag_area_m2=drag
    )
    path = propagate(forces, start, snapshot(start, *orbit).state, start + days * DAY, burns=burns)
    return Flight(
        identity=Identity("BIRD"),
        trajectory=path,
        forces=forces,
        vehicle=None,
        burns=measure_burns(path, burns),
    )


def burn(day, along_m_s, thrusters=("A",)):
    return Burn((Impulse(START + day * DAY, (0.0, along_m_s, 0.0)),), thrusters)


def written(folder, flight):
    """The epochs, in days from the start, and the lines."""
    write_tles(folder / "bird.tle", flight)
    lines = (folder / "bird.tle").read_text().splitlines()
    pairs = list(zip(lines[1::3], lines[2::3], strict=True))
    records = [Satrec.twoline2rv(*pair) for pair in pairs]
    return np.array([from_julian(each.jdsatepoch, each.jdsatepochF) - START for each in records]) / DAY, pairs


def worst_deg(flight, pair, first_day, last_day):
    """As seen from below, and from no nearer than 1000 km."""
    tt = START + np.linspace(first_day, last_day, 150) * DAY
    truth = from_gcrf(tt, flight.trajectory.states(tt), "TEME")[:, :3]
    heights = np.maximum(np.linalg.norm(truth, axis=1) - EARTH_RADIUS, 1000)
    return np.degrees(np.linalg.norm(sgp4_states(*pair, tt)[:, :3] - truth, axis=1) / heights).max()


@pytest.mark.parametrize(
    ("orbit", "days", "drag", "within_deg"),
    [
        (GEO, 365, 0, 0.02),
        (TRANSFER, 12, 0, 0.5),
        ((26560, 0.72, 63.4), 12, 0, 0.06),
        ((6800, 1e-3, 51), 6, 0.02, 0.1),
    ],
)
def test_a_coast_is_covered(tmp_path, orbit, days, drag, within_deg):
    flight = fly(orbit, days, drag=drag)
    epochs, pairs = written(tmp_path, flight)
    assert epochs[0] == pytest.approx(0, abs=1e-7)
    assert np.diff(epochs).min() >= 1
    assert (
        max(worst_deg(flight, *each) for each in zip(pairs, epochs, [*epochs[1:], days], strict=True))
        < within_deg
    )
    assert 90_000 <= Satrec.twoline2rv(*pairs[0]).satnum < 100_000


def test_a_set_follows_each_burn_but_at_most_one_a_day(tmp_path):
    burns = [burn(2.3, 0.1), burn(2.8, -0.1), burn(5.0, 0.01, ()), burn(7.1, 0.05)]
    assert written(tmp_path, fly(GEO, 9, burns))[0] == pytest.approx([0, 2.3, 3.3, 7.1], abs=1e-6)


def test_no_set_is_bent_by_an_apogee_burn(tmp_path):
    flight = fly(TRANSFER, 4, [burn(1.335, 700.0)])
    epochs, pairs = written(tmp_path, flight)
    assert epochs[:2] == pytest.approx([0, 1.335], abs=1e-6)
    assert worst_deg(flight, pairs[0], 0, 1.334) < 0.5
    assert worst_deg(flight, pairs[1], 1.3351, epochs[2]) < 0.1


def test_a_short_run_leaves_a_set_for_after_its_burn(tmp_path):
    burns = [burn(0.01, 2.0)]
    epochs, (pair,) = written(tmp_path, fly(GEO, 0.02, burns))
    assert epochs == pytest.approx([0.01], abs=1e-6)
    assert worst_deg(fly(GEO, 1, burns), pair, 0.0101, 1) < 0.02


def test_an_escape_has_no_sets(tmp_path):
    with pytest.warns(DeadbandWarning, match="escapes"):
        write_tles(tmp_path / "bird.tle", fly((-20000, 1.4, 28), 1))
    assert (tmp_path / "bird.tle").read_text().startswith("# A TLE cannot hold")


@pytest.mark.filterwarnings("ignore:Earth orientation")
def test_sets_stop_where_two_digit_years_do(tmp_path):
    with pytest.warns(DeadbandWarning, match="between 1957 and 2056"):
        _, pairs = written(tmp_path, fly(GEO, 30, start=parse_time("2056-12-20")))
    assert [first[18:20] for first, _ in pairs] == ["56", "56"]


def test_sets_that_would_lose_the_satellite_are_warned_of(tmp_path):
    with pytest.warns(DeadbandWarning, match="point the antenna from the ephemeris"):
        written(tmp_path, fly((6600, 1e-3, 51), 30, drag=0.02))
