"""Against the 1991 ISMS report, and its figures as checked with Orekit."""

import math

import numpy as np
import pytest
from astropy.time import Time

from deadband import formats, sims
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.geo.natural_drift import NaturalDrift
from deadband.kernel.time import parse_time
from support import deadband
from support.keeping import OEM_ONLY, burn_rows, keep, largest_offsets_deg


def natural(longitude_deg=0.0):
    return NaturalDrift(Forces(gravity=formats.load().gravity_fields["EGM2008"]), math.radians(longitude_deg))


@pytest.mark.parametrize(
    ("longitude", "printed"),
    [
        (116, -0.001994),
        (128.2, -0.001837),
        (34, 0.001797),
        (-30, -0.000902),
        (74.99, 0),
        (-105.18, 0),
        (161.87, 0),
        (-11.52, 0),
    ],
)
def test_ellipticity_accelerates_longitude_as_checked(longitude, printed):
    assert math.degrees(natural(longitude).acceleration) * DAY**2 == pytest.approx(printed, abs=3e-6)


@pytest.mark.parametrize(
    ("start", "checked_deg"), [("2008-12-12", 0.9173), ("2021-01-01", 0.8977), ("2025-01-01", 0.9470)]
)
def test_averaged_inclination_matches_a_year_of_free_drift(start, checked_deg):
    tt = parse_time(start) + np.linspace(0, YEAR, 25)
    assert math.degrees(abs(natural().inclination_rate(tt).mean()) * YEAR) == pytest.approx(
        checked_deg, rel=0.01
    )


def test_korsat_holds_its_box_with_the_reports_burns(tmp_path):
    rows = burn_rows(sims.run("korsat", OEM_ONLY), tmp_path)
    assert max(largest_offsets_deg(tmp_path / "KORSAT.oem", 116)) < 0.1
    north_south = [row for row in rows if row["purpose"] == "north-south"]
    east_west = [row for row in rows if row["purpose"] == "east-west"]
    assert len(north_south) in (2, 3)
    assert [float(row["delta_v_m_s"]) for row in north_south] == pytest.approx(
        [10.5] * len(north_south), abs=0.3
    )
    assert (Time(north_south[1]["start_utc"]) - Time(north_south[0]["start_utc"])).jd == pytest.approx(
        80, abs=3
    )
    assert sum(float(row["delta_v_m_s"]) for row in east_west) < 2
    assert {row["thrusters"] for row in north_south} == {"A1+A2"}
    assert {row["thrusters"] for row in east_west} == {"R1+R2"}


def test_a_wide_box_gives_the_period_and_burn_of_table_2_1(tmp_path):
    """0.46 m/s every 97 days for one degree, scaled to the full field's pull at 128.2 E."""
    result = keep(
        strategy__name="deadband", strategy__north_south=False, slot__longitude_tolerance="1 deg", **OEM_ONLY
    )
    days = {}
    for row in burn_rows(result, tmp_path):
        day = next(
            (known for known in days if Time(row["start_utc"]).jd - known < 2), Time(row["start_utc"]).jd
        )
        days[day] = days.get(day, 0) + float(row["dv_along_m_s"])
    scale = math.sqrt(0.001837 / 0.00168)
    assert np.diff(list(days)) == pytest.approx(97 / scale, rel=0.05)
    assert -np.array(list(days.values())[1:]) == pytest.approx(0.46 * scale, rel=0.06)


def test_the_command_writes_every_product(tmp_path):
    finished = deadband("run", "korsat", "--out", tmp_path, "--json")
    assert finished.status == 0
    expected = {
        "summary.json",
        "burns.csv",
        "end-state.toml",
        "report.html",
        "box.png",
        "vectors.png",
        "fuel.png",
    }
    assert {path.name for path in tmp_path.iterdir()} >= expected | {"KORSAT.oem", "KORSAT.nc", "KORSAT.tle"}
    listed = [int(line.split(",")[3]) for line in (tmp_path / "pulses.csv").read_text().splitlines()[1:]]
    assert finished.json["pulses"] == sum(listed) > 0
