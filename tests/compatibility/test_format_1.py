"""Files as the first release read and wrote them. They must always load and mean the same: never edit one."""

import math
from pathlib import Path

import pytest

from deadband import formats, sims
from deadband.sims.scenario.kind_names import KINDS
from support import deadband
from support.files import data_of, written

SAMPLES = Path(__file__).parent / "format-1"
POUND_KG = 0.45359237


@pytest.mark.parametrize("path", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)
def test_it_loads_with_no_warning(path):
    checked = deadband("check", path)
    assert (checked.status, checked.err) == (0, "")


def test_there_is_a_scenario_of_every_kind():
    assert {data_of(path).get("kind") for path in SAMPLES.glob("*.toml")} >= set(KINDS)


@pytest.mark.parametrize("name", ["spacecraft.toml", "spacecraft.nc"])
def test_spacecraft_and_thrusters(name):
    catalog = formats.load(SAMPLES / name).spacecraft
    sample, spinner = catalog[99001], catalog["SPINNER"]
    assert (sample.dry_mass_kg, sample.propellant_kg, sample.area_m2) == (1200, 900, 30)
    assert sample.thruster("WEST").direction == (0, -1, 0)
    assert sample.thruster("WEST").thrust_n == pytest.approx(2.25 * POUND_KG * 9.80665)
    assert (spinner.dry_mass_kg, spinner.spin_rate) == pytest.approx((700 * POUND_KG, math.tau))
    radial = spinner.thruster("RADIAL")
    assert (radial.thrust_n, radial.isp_s) == pytest.approx((2 + (20.684272 - 5) / 2, 200 + 0.05 * 300))


def test_station():
    state = formats.load(SAMPLES / "station.toml").state("관제소", "2021-01-01", frame="ITRF")
    x, y, z = state.position_km
    assert math.degrees(math.atan2(y, x)) == pytest.approx(127.25)
    assert z == pytest.approx(3772.9, abs=0.1)


def test_gravity_field():
    field = formats.load(SAMPLES / "gravity.nc").gravity_fields["SAMPLE-4"]
    assert field.max_degree == 4 and -math.sqrt(5) * field.cosine[2, 0] == pytest.approx(1.08263e-3, rel=1e-5)


def test_the_scenario_the_ephemeris_and_the_end_state_of_one_run_still_agree():
    (saved,) = data_of(SAMPLES / "end-of-propagate.toml")["state"]
    for name in ("ephemeris.nc", "end-of-propagate.toml"):
        state = formats.load(SAMPLES / name).state("SAMPLE", saved["epoch"])
        assert state.position_km == pytest.approx(saved["position"][:3], abs=1e-6)
    flown = sims.run(SAMPLES / "propagate.toml").summary
    assert flown["final"]["position_km"] == pytest.approx(saved["position"][:3], abs=0.01)
    assert 900 - flown["propellant_kg"] == pytest.approx(float(saved["propellant"].split()[0]), abs=1e-6)


@pytest.mark.parametrize("kind", ["propagate", "maneuver", "orbit-fit"])
def test_a_run_carries_on_from_an_end_state(tmp_path, kind):
    origin, definitions = SAMPLES / f"end-of-{kind}.toml", SAMPLES / "spacecraft.toml"
    text = f"kind = 'propagate'\nkernels = ['{definitions}']\nduration = '1 h'\norbit.file = '{origin}'\n"
    sims.run(written(tmp_path, text), {"products.drop": ["oem", "netcdf", "tle", "plots", "report"]}).write(
        tmp_path
    )
    (before,), (after,) = (data_of(path)["state"] for path in (origin, tmp_path / "end-state.toml"))
    assert after.keys() >= before.keys()
    for key in before.keys() & {"mass", "propellant", "fitted_radiation"}:
        assert float(after[key].split()[0]) == pytest.approx(float(before[key].split()[0]))


def test_a_fleet_keeps_station_from_its_end_state():
    changes = {"start": "2021-01-11", "duration": "5 d", "orbit.file": "end-of-stationkeeping.toml"}
    assert sims.run(SAMPLES / "stationkeeping.toml", changes).summary["left_box"] is False
