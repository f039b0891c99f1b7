"""Spacecraft from files: their optional parts, their faults, and their netCDF form as xarray sees it."""

import copy
import math
import random
import tomllib

import pytest
import tomlkit
import xarray
from hypothesis import given
from hypothesis import strategies as st

from deadband.formats import load
from deadband.formats.base.text import Source
from deadband.formats.definitions import netcdf as definitions_netcdf
from deadband.formats.loading import SHIPPED
from deadband.formats.schema.vehicle import VehicleKeys, as_loaded, vehicle_keys
from deadband.kernel.burns.actuators import actuators
from deadband.kernel.dynamics.thrust import Burn, ThrustArc
from deadband.kernel.errors import InputError

GOES = tomllib.loads((SHIPPED / "spacecraft" / "goes-5.toml").read_text())
JET = {"name": "J", "thrust": "1 N", "isp": "200 s", "direction": [0, 1, 0]}
TANK = {"name": "T", "volume": "100 l", "propellant": "50 kg", "pressure": "20 bar"}


def built(folder, models=(), **keys):
    path = folder / "craft.toml"
    craft = {"name": "X", "dry_mass": "100 kg", "thruster": [JET]} | keys
    path.write_text(tomlkit.dumps({"kernels": list(models), "spacecraft": [craft]}))
    return as_loaded(load(path).spacecraft["X"])


def test_two_feed_systems_drain_apart(tmp_path):
    vehicle = built(
        tmp_path,
        feed=[{"name": "A", "density": "1000 kg/m3"}, {"name": "B", "mode": "regulated"}],
        tank=[TANK | {"feed": "A"}, TANK | {"name": "U", "feed": "B"}],
        thruster=[
            {"name": name, "model": "typical-hydrazine-1n", "feed": name, "direction": [0, 1, 0]}
            for name in "AB"
        ],
    )
    burns = [
        Burn((ThrustArc(0, 1, (0, 1, 0), kg),), (name,), feeds=((name, 1.0),))
        for name, kg in (("A", 12.5), ("B", 30))
    ]
    later = vehicle.after(burns)
    assert [state[:2] for state in later.tanks] == [pytest.approx((37.5, 16e5)), pytest.approx((20, 20e5))]
    thrusts = [later.performance(thruster)[0] for thruster in vehicle.spacecraft.thrusters]
    assert thrusts == pytest.approx([0.80, 0.95])


def test_propellant_by_weight_gives_the_pressure(tmp_path):
    vehicle = built(tmp_path, feed=[{"name": "A", "density": "1000 kg/m3"}], tank=[TANK])
    keys = VehicleKeys.model_validate({"propellant": "20 kg", "tanks": {"temperature": "40 degC"}})
    assert keys.applied_to(vehicle).tanks[0].pressure_pa == pytest.approx(20e5 * 50 / 80 * 313.15 / 293.15)


def test_tanks_count_as_points_without_a_table(tmp_path):
    structure = {"mass": [100, "kg"], "inertia_zz": [40, "kg m2"]}
    centre, inertia = built(
        tmp_path, tank=[TANK | {"position": [0.6, 0, 0, "m"]}], mass_properties=structure
    ).mass_properties()
    assert centre == pytest.approx([0.2, 0, 0])
    assert inertia == pytest.approx([0, 0, 40 + 100 * 0.2**2 + 50 * 0.4**2])


def test_a_solid_motor_is_spent_once_and_stays_spent(tmp_path):
    motor = {"name": "M", "direction": "steered", "solid_propellant": "80 kg"}
    vehicle = built(
        tmp_path, propellant="5 kg", thruster=[motor | {"total_impulse": "220 kN s", "burn_time": "20 s"}]
    )
    assert vehicle.performance(vehicle.spacecraft.thrusters[0]) == pytest.approx(
        (11000, 220e3 / 80 / 9.80665)
    )
    later = vehicle.after([Burn((ThrustArc(0, 20, (0, 11000, 0), 4.0),), ("M",))])
    again = VehicleKeys.model_validate(vehicle_keys(later)).applied_to(vehicle)
    assert (vehicle.mass_kg, later.mass_kg, again.mass_kg, again.propellant_kg) == (185, 105, 105, 5)
    assert actuators(vehicle) == []


def test_a_pulse_table_in_netcdf_is_interpolated(tmp_path):
    grid = {"pressure": [10, 30, "bar"], "pulses": [1, 100]}
    pulsed = {
        "spin_rate": [60, "rpm"],
        "width": [36, "deg"],
        "impulse": grid | {"values": [[[0.1, 0.2], [0.3, 0.4]], "N s"]},
        "isp": grid | {"values": [[[200, 200], [200, 200]], "s"]},
    }
    model = {"name": "P", "thrust": "3 N", "isp": "220 s", "pulsed": pulsed}
    definitions_netcdf.write_data(tmp_path / "p.nc", {"thruster_model": [model]})
    jet = {"name": "J", "model": "P", "body_direction": [1, 0, 0]}
    thruster = built(tmp_path, ["p.nc"], spin_rate="60 rpm", tank=[TANK], thruster=[jet]).spacecraft.thruster(
        "J"
    )
    assert thruster.pulse(1, 10, 20e5, math.tau) == pytest.approx(((10 * 0.25 - 0.2) / 9, 200, 0.05, 1))
    with pytest.raises(InputError, match="outside the thruster's table"):
        thruster.pulse(1, 10, 9e5, math.tau)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tank": [TANK | {"propellant": "150 kg"}]}, "tank T has no room for 150 kg"),
        ({"tank": [TANK], "propellant": "1 kg"}, "leave propellant out"),
        ({"tank": [TANK | {"feed": "Z"}]}, "no feed system 'Z'"),
        ({"thruster": [JET, JET]}, "named twice"),
        ({"thruster": [JET | {"direction": [0, 0, 0]}]}, "cannot be zero"),
        ({"thruster": [JET | {"thrust": 1}]}, 'write "1 N"'),
        ({"thruster": [JET | {"thrust": {"polynomal": [1, "N"]}}]}, "Did you mean 'polynomial'"),
        (
            {"thruster": [JET | {"thrust": {"pressure": [1, 2, "bar"], "values": [1, "N"]}}]},
            "values has 1 entries",
        ),
        (
            {"thruster": [JET | {"thrust": {"polynomial": [1, "N"], "pressure_unit": "bar"}}]},
            "needs a .*tank",
        ),
        ({"station_keeping": [{"thrusters": "J", "mode": "pulsed"}]}, "only a spinner is pulsed"),
    ],
)
def test_faults_are_named(tmp_path, keys, message):
    with pytest.raises(InputError, match=f"craft.toml, line .*{message}"):
        built(tmp_path, **keys)


def test_xarray_reads_the_tables(tmp_path):
    definitions_netcdf.write_data(tmp_path / "goes.nc", GOES)
    with xarray.open_dataset(tmp_path / "goes.nc", group="spacecraft/1/thruster/3/pulsed/impulse") as fit:
        assert fit["polynomial"].shape == (3, 3) and fit["polynomial"].units == "lbf s"
        assert fit["polynomial"][0, 1] == 0.029316


_TEXT = st.text(st.characters(codec="utf-8", exclude_categories=["Cc"]), max_size=6)
_VALUES = st.recursive(
    st.booleans() | st.integers(-(2**63), 2**63 - 1) | st.floats(allow_nan=False) | _TEXT | st.dates(),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["a", "b c", "é", "1", "units"]), inner)
    ),
    max_leaves=12,
)


@given(value=_VALUES)
def test_any_toml_survives_netcdf(tmp_path_factory, value):
    path = tmp_path_factory.getbasetemp() / "any.nc"
    definitions_netcdf.write_data(path, {"key": value})
    assert definitions_netcdf.read(Source(path)).document.data == {"key": value}


def test_a_mangled_spacecraft_gives_our_error_or_flies(tmp_path):
    def places(node):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield node, key
            if isinstance(node[key], dict | list):
                yield from places(node[key])

    from deadband.formats.base.document import Document
    from deadband.formats.schema.definitions import Definitions

    chance, refused = random.Random(5), 0
    for _ in range(150):
        data = copy.deepcopy(GOES)
        node, key = chance.choice(list(places(data)))
        node[key] = chance.choice([0, -1, 1e300, 1e-300, "", "0 K", "1 kg", [], ["deg"], [[], "s"], {}, True])
        try:
            for craft in Document(tmp_path, data).validate(Definitions).spacecraft:
                vehicle = as_loaded(craft.build(load()))
                assert all(math.isfinite(way.acceleration_m_s2(vehicle)) for way in actuators(vehicle)[::2])
        except InputError:
            refused += 1
    assert 50 < refused < 150
