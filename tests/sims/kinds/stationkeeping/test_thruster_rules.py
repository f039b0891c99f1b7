"""Electric thrusters, and the rules on when and how long any thruster may fire."""

from collections import Counter

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import get_sun
from astropy.time import Time

from support.keeping import BURNS_ONLY, OEM_ONLY, burn_rows, keep, largest_offsets_deg, oem_positions

SPRING = {"start": "2021-02-20", "duration": "60 d", **BURNS_ONLY}


def spans(rows):
    starts = Time([row["start_utc"] for row in rows])
    return starts, starts + [float(row["duration_s"]) for row in rows] * units.s


def test_an_electric_year_holds_the_box_outside_the_shadow(tmp_path):
    result = keep("keep-electric", **OEM_ONLY)
    rows = burn_rows(result, tmp_path)
    assert result.summary["propellant_kg"] <= 8.5
    assert max(largest_offsets_deg(tmp_path / "DEMO-EP.oem", -30)) < 0.05
    assert max(float(row["duration_s"]) for row in rows) > 3500
    times, positions = oem_positions(tmp_path / "DEMO-EP.oem")
    starts, stops = spans(rows)
    firing = ((times.jd[:, None] >= starts.jd - 1e-8) & (times.jd[:, None] <= stops.jd + 1e-8)).any(axis=1)
    sun = get_sun(times[firing]).cartesian.xyz.value.T
    cosine = (
        -np.sum(sun * positions[firing], axis=1)
        / np.linalg.norm(sun, axis=1)
        / np.linalg.norm(positions[firing], axis=1)
    )
    assert firing.sum() >= 2 * len(rows) * 0.5
    assert (
        np.degrees(np.arccos(cosine)).min() > 8.70 + 0.27
    )  # the Earth's and the Sun's radii, seen from there


@pytest.mark.parametrize(
    ("name", "strategy", "shortest", "longest"),
    [
        ("keep-electric", "optimal", 1200, 2400),
        ("keep-cycle", "cycle", 20, 40),
        ("keep-cycle", "optimal", 20, 40),
        ("keep-cycle", "deadband", 10, 60),
    ],
)
def test_burns_are_neither_too_short_nor_too_long(name, strategy, shortest, longest, tmp_path):
    result = keep(
        name,
        strategy__name=strategy,
        strategy__min_burn_duration=f"{shortest} s",
        strategy__max_burn_duration=f"{longest} s",
        **SPRING,
    )
    durations = [float(row["duration_s"]) for row in burn_rows(result, tmp_path)]
    assert not result.failed
    assert shortest <= min(durations) and max(durations) <= longest


def test_the_duty_limit_holds_on_every_day(tmp_path):
    result = keep("keep-electric", strategy__max_firing_per_day="30 min", **SPRING)
    used = Counter()
    for row in burn_rows(result, tmp_path):
        used[row["thrusters"], row["start_utc"][:10]] += float(row["duration_s"])
    assert not result.failed
    assert 1700 < max(used.values()) <= 1800


@pytest.mark.parametrize(
    ("name", "strategy", "stop"),
    [
        ("keep-electric", "optimal", "2021-03-11"),
        ("keep-cycle", "cycle", "2021-03-01T20:00"),
        ("keep-cycle", "deadband", "2021-03-05"),
    ],
)
def test_no_burn_touches_a_forbidden_window(name, strategy, stop, tmp_path):
    windows = [{"start": "2021-03-01", "stop": stop, "every": "28 d"}]
    result = keep(name, strategy__name=strategy, strategy__forbidden=windows, **SPRING)
    starts, stops = spans(burn_rows(result, tmp_path))
    assert not result.failed
    for shift in (0, 28) * units.d:
        assert not ((starts < Time(stop) + shift) & (stops > Time("2021-03-01") + shift)).any()


@pytest.mark.parametrize(("name", "thruster"), [("keep-electric", "NE"), ("keep-cycle", "NORTH")])
def test_a_failed_thruster_never_fires_again(name, thruster, tmp_path):
    result = keep(name, failure=[{"thruster": thruster.lower(), "at": "2021-03-10T03:00"}], **SPRING)
    rows = [row for row in burn_rows(result, tmp_path) if row["thrusters"] == thruster]
    assert not result.failed
    assert not rows or spans(rows)[1].max() <= Time("2021-03-10T03:00")
    assert thruster in (tmp_path / "end-state.toml").read_text().partition("failed_thrusters")[2]
