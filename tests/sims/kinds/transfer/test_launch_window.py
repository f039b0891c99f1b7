"""Launch windows, against transfers that are planned and flown in full."""

import csv

import numpy as np
import pytest

from deadband import sims
from deadband.kernel.errors import InputError
from deadband.kernel.time import parse_time
from support import INPUTS, deadband
from support.transfers import injection, transfer
from support.windows import ONE_DAY, flown_figures, seeded_launches, window_figures

MARCH = {"launch_window.start": "2027-03-19", "launch_window.stop": "2027-03-21"}


def window_rows(result):
    (sheet,) = (each for each in result._outcome.sheets if each.name == "launch-window")
    return [dict(zip(sheet.columns, row, strict=True)) for row in zip(*sheet.columns.values(), strict=True)]


@pytest.mark.slow
def test_twenty_launches_agree_with_full_transfers():
    misses = np.abs([window_figures(launch) - flown_figures(launch) for launch in seeded_launches(20)])
    assert (misses.max(axis=0) < [1.0, 0.5, 0.5]).all()


def test_each_edge_is_where_a_full_transfer_meets_the_limit_that_it_names():
    rows = window_rows(sims.run("launch-window", MARCH))
    assert [(row["limit_at_opening"], row["limit_at_closing"]) for row in rows] == 2 * [
        ("", "max_sun_angle"),
        ("min_sun_angle", ""),
    ]  # the midday window is closed by eclipses at the equinox
    assert flown_figures(parse_time(rows[0]["closes_utc"]))[2] == pytest.approx(115, abs=0.7)
    assert flown_figures(parse_time(rows[1]["opens_utc"]))[1] == pytest.approx(65, abs=0.7)


def test_a_window_that_never_opens_fails_and_says_why():
    result = sims.run("launch-window", MARCH | {"launch_window.max_eclipse": "60 min"})
    assert result.failed and result.verdict.endswith("it is closed by max_eclipse.")
    assert [(row["date"], row["closed_by"]) for row in window_rows(result)] == [
        ("2027-03-19", "max_eclipse"),
        ("2027-03-20", "max_eclipse"),
    ]


def test_a_forbidden_span_closes_the_launches_whose_burns_would_meet_it():
    span = {"start": "2027-01-18T00:00", "stop": "2027-01-18T01:00"}
    window = {"start": "2027-01-15T06:00", "stop": "2027-01-15T23:00", "stations": ["FUCINO"]}
    rules = {"transfer.forbidden": [span], "transfer.burn_in_eclipse": True, "launch_window": window}
    result = sims.run("launch-window", rules)
    burn, (before, after) = result.summary["main_burns"][0], window_rows(result)
    delay = parse_time(burn["start_utc"]) - parse_time(result.summary["start_utc"])
    assert parse_time(span["start"]) - parse_time(before["closes_utc"]) == pytest.approx(
        delay + burn["duration_s"] + 33, abs=33
    )
    assert parse_time(after["opens_utc"]) + delay == pytest.approx(parse_time(span["stop"]) + 33, abs=33)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"launch_window.stop": "2026-01-01"}, "after start"),
        ({"launch_window.stop": "2090-01-01"}, "lengthen step"),
        ({"launch_window.min_sun_angle": "120 deg"}, "over min_sun_angle"),
        ({"transfer.stations": ["FUCINO"]}, "in one place"),
        ({"launch_window.stations": ["NOWHERE"]}, "NOWHERE"),
        ({"errors.burn_size": 0.01}, "nominal transfer"),
        ({"transfer.inclination": "0.04 deg"}, "fixed in space"),
        ({"transfer": {"method": "electric"}, "launch_window.stations": []}, "steered anew"),
        ({"transfer": {}, "launch_window": {"start": "2027-01-01", "stop": "2027-01-02"}}, "no limit"),
        ({"transfer.burns": 4}, "lists 3 burns"),
        ({"transfer.apogees": [6, 6, 8]}, "min_revolutions"),
        ({"transfer.apogees": [2, 3.5, 5]}, "all before"),
    ],
)
def test_what_makes_no_window_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        sims.run("launch-window", changes)


def test_a_station_that_cannot_see_the_burns_leaves_no_window():
    result = sims.run("launch-window", ONE_DAY | {"launch_window.stations": ["DAEJEON"]})
    assert result.failed and result.summary["binding_constraints"] == ["stations"]
    assert "no launch window" in result.verdict


def test_fixed_apogees_may_include_a_perigee():
    result = transfer(injection(300, 60_000, 20), {"transfer": {"apogees": [2, 4, 6.5], "backups": False}})
    assert not result.failed
    assert [burn["at"] for burn in result.summary["main_burns"]] == ["apogee 2", "apogee 4", "perigee 6"]


def test_every_transfer_reports_its_eclipses_and_sun_angles():
    from astropy.coordinates import SkyCoord, get_sun
    from astropy.time import Time

    result = transfer()
    for burn in result.summary["main_burns"]:
        sun = get_sun(Time(burn["start_utc"]))
        thrust = SkyCoord(burn["right_ascension_deg"], burn["declination_deg"], unit="deg")
        angle = thrust.separation(SkyCoord(sun.ra, sun.dec)).deg
        assert (burn["min_sun_angle_deg"], burn["max_sun_angle_deg"]) == pytest.approx(
            (angle, angle), abs=0.08
        )
    (sheet,) = (each for each in result._outcome.sheets if each.name == "eclipses")
    assert result.summary["eclipses"]["longest_min"] == max(sheet.columns["duration_s"]) / 60 > 15


@pytest.mark.slow
def test_a_range_of_launch_times_is_swept(tmp_path):
    times = 'study.sweep={"orbit.epoch"={from=2027-03-10T00:00:00Z,to=2027-03-10T21:00:00Z,count=2}}'
    options = ("--set", times, "--set", 'products.drop=["report"]', "--workers", 1, "--out", tmp_path)
    assert deadband("check", INPUTS / "sweep-of-times.toml").status == 0
    assert deadband("run", INPUTS / "sweep-of-times.toml", *options).status == 0
    with (tmp_path / "runs.csv").open() as file:
        assert [row["set_orbit_epoch"][11:] for row in csv.DictReader(file)] == ["00:00:00", "21:00:00"]
