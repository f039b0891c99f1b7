"""The burns printed in the 1991 ISMS report (Kim Chun-Hwey et al.), chapters 4 and 5."""

import csv
import tomllib

import numpy as np
import pytest

from deadband import sims
from deadband.formats.loading import SHIPPED
from deadband.kernel.spacecraft.attitude import direction_of
from support import INPUTS, deadband
from support.maneuvers import REPORT, goes
from support.scenarios import run

POUND = 0.45359237
WEST = [0, -1, 0]


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("burn")
    finished = deadband("run", INPUTS / "burn.toml", "--out", folder, "--json")
    assert finished.status == 0
    return finished.json, folder


def test_the_printed_burn(printed):
    summary, _ = printed
    change = summary["burns"][0]["change"]
    assert summary["pulses"] == 191
    assert summary["delta_v_m_s"]["total"] == pytest.approx(0.15858, rel=0.002)
    assert summary["propellant_kg"] == pytest.approx(0.04415, rel=0.002)
    assert change["semi_major_axis_km"] == pytest.approx(-3.93, abs=0.005)
    assert change["eccentricity"] == pytest.approx(0.0000924, abs=2e-7)
    ours = direction_of(
        *np.radians([summary["attitude"][f"{key}_deg"] for key in ("right_ascension", "declination")])
    )
    assert (
        np.degrees(np.linalg.norm(np.subtract(ours, direction_of(*np.radians([110.0023, -88.9971]))))) < 0.005
    )


def test_each_tanks_fuel(printed):
    pounds = [tank["propellant_kg"] / POUND for tank in printed[0]["tanks_at_start"]]
    assert pounds == pytest.approx([75.215, 75.159, 75.147], abs=0.05)


def test_the_printed_table_through_the_burn(printed):
    with (printed[1] / "burn-orbit.csv").open() as file:
        rows = {int(row["pulses"]): row for row in csv.DictReader(file)}
    for pulses, axis_km, eccentricity in [
        (10, 42166.9, 0.0005140),
        (70, 42165.7, 0.0005424),
        (140, 42164.2, 0.0005774),
    ]:
        assert float(rows[pulses]["semi_major_axis_km"]) == pytest.approx(axis_km, abs=0.1)
        gained = float(rows[pulses]["eccentricity"]) - float(rows[0]["eccentricity"])
        assert gained == pytest.approx(eccentricity - 0.0005103, abs=2e-7)


def test_the_command_sheet_has_what_an_operator_sends(printed):
    sheet = (printed[1] / "commands.txt").read_text()
    for needed in (
        "R1 + R2, pulsed",
        "1989-07-30T19:44:03.000",
        "191, one a turn",
        "sensor SUN1",
        "width 450",
    ):
        assert needed in sheet
    assert "DO NOT SEND" not in sheet


def test_the_next_run_starts_from_the_end_state_or_the_attitude_file(printed, tmp_path):
    summary, folder = printed
    state = {"kind": "maneuver", "orbit": {"file": str(folder / "end-state.toml")}}
    burn = {"thrusters": ["R1", "R2"], "mode": "pulsed", "ignition": "1989-07-30T19:57:14", "direction": WEST}
    for attitude in (None, {"file": str(folder / "GOES-5.aem")}):
        later = run(tmp_path, state | {"burn": burn, "goal": {"pulses": 5}, "attitude": attitude}).summary[
            "burns"
        ][0]
        ended, begun = summary["burns"][0]["fine"]["end_of_thrust"], later["fine"]["ignition"]
        assert begun["mass_kg"] == pytest.approx(ended["mass_kg"], abs=1e-9)
        assert begun["spin_axis"] == pytest.approx(ended["spin_axis"], abs=1e-4)
        assert later["phasing"]["thrusters"]["R1"]["first_count"] == pytest.approx(
            3, abs=1e-3
        )  # 10 min of cooling


@pytest.mark.parametrize(
    ("pulses", "delta_v", "rounding", "propellant"),
    [
        (189, 0.16, 0.005, 0.044),
        (225, 0.188, 0, 0.052),
        (224, 0.187, 0, 0.052),
        (206, 0.171, 0, 0.048),
        (188, 0.156, 0, 0.044),
    ],
)
def test_the_other_east_west_burns(tmp_path, pulses, delta_v, rounding, propellant):
    summary = run(tmp_path, goes({"pulses": pulses}, direction=WEST)).summary
    assert summary["delta_v_m_s"]["total"] == pytest.approx(delta_v, rel=0.005, abs=rounding)
    assert summary["propellant_kg"] == pytest.approx(propellant, abs=0.0006)


@pytest.mark.parametrize(("seconds", "delta_v", "propellant"), [(1724, 10.557, 2.13), (1727, 10.575, 2.12)])
def test_the_north_south_burns(tmp_path, seconds, delta_v, propellant):
    summary = run(
        tmp_path, goes({"duration": f"{seconds} s"}, thrusters=["A1", "A2"], mode="continuous")
    ).summary
    assert summary["delta_v_m_s"]["total"] == pytest.approx(delta_v, rel=0.001)
    assert summary["propellant_kg"] == pytest.approx(propellant, rel=0.01)
    assert summary["burns"][0]["delta_v_rtn_m_s"][2] > 0.999 * delta_v


def test_goes_5_is_unchanged_by_netcdf_and_flies_the_same(tmp_path, printed):
    original = tmp_path / "first.toml"
    original.write_text((SHIPPED / "spacecraft" / "goes-5.toml").read_text().replace('"GOES-5"', '"COPY"'))
    assert deadband("convert", original, tmp_path / "copy.nc").status == 0
    assert deadband("convert", tmp_path / "copy.nc", tmp_path / "back.toml").status == 0
    assert tomllib.loads((tmp_path / "back.toml").read_text()) == tomllib.loads(original.read_text())
    copy = run(tmp_path, REPORT | {"satellite": "COPY", "kernels": ["copy.nc"]}).summary
    assert copy["burns"] == printed[0]["burns"]


def test_the_shipped_example_is_that_burn(printed):
    result = sims.run("goes5-burn")
    assert not result.failed
    assert result.summary["burns"][0]["change"] == printed[0]["burns"][0]["change"]
