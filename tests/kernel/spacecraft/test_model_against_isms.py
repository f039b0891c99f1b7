"""GOES-5's mass properties, forces and torques against the 1991 ISMS report's printout, and the gas law."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from deadband.formats import load
from deadband.formats.schema.vehicle import VehicleKeys, as_loaded, vehicle_keys
from deadband.kernel.burns.actuators import actuators
from deadband.kernel.burns.firing import fire
from deadband.kernel.burns.request import BurnRequest
from deadband.kernel.burns.steps import Firing
from deadband.kernel.spacecraft.model import Group

POUND, INCH, PSI, POUND_FORCE, SLUG_FT2 = 0.45359237, 0.0254, 6894.7573, 4.4482216, 1.3558179


@pytest.fixture(scope="module")
def goes():
    keys = VehicleKeys.model_validate({"tanks": {"pressure": "325 psia", "temperature": "23.3 degC"}})
    return keys.applied_to(as_loaded(load().spacecraft["GOES-5"]))


def test_mass_properties(goes):
    centre, inertia = goes.mass_properties()
    assert goes.mass_kg / POUND == pytest.approx(994.33143, abs=0.12)
    assert centre[2] / INCH == pytest.approx(69.09096, abs=0.002)
    assert inertia[2] / SLUG_FT2 == pytest.approx(165.680621, abs=0.02)
    later = goes.drained({"SYSTEM1": 0.09734 * POUND}).mass_properties()
    assert (later.centre_m - centre)[2] / INCH == pytest.approx(0.00086, abs=1e-5)
    assert (later.inertia_kg_m2 - inertia)[2] / SLUG_FT2 == pytest.approx(-0.008295, rel=2e-3)


@pytest.mark.parametrize(
    ("jet", "force", "torque"),
    [
        ("R1", (-0.068, -0.361, -0.146), (0.187, -0.283, 0.611)),
        ("R2", (0.316, -0.177, -0.145), (-0.099, 0.317, -0.602)),
    ],
)
def test_the_printed_first_estimates(goes, jet, force, torque):
    """They are for the counts 30 to 40, and for the 0.125 s that a valve is open."""
    firing = Firing(goes, Group((goes.spacecraft.thruster(jet),), pulsed=True), inlet_pa=63.103 * PSI)
    steps = firing.steps(39, most=1)[29:]
    scale = 10 * 0.125 * POUND_FORCE
    assert sum(step.impulse_n_s for step in steps) / scale == pytest.approx(force, abs=0.003)
    assert sum(step.moment_n_m_s for step in steps) / scale / 0.3048 == pytest.approx(torque, abs=0.004)


def test_a_long_blowdown_against_scipy(goes):
    jet, density = goes.spacecraft.thruster("A1"), 1025.817 - 0.8742 * 23.3 - 0.0005 * 23.3**2
    ullage = 7517.91 * INCH**3 - goes.propellant_kg / density

    def rates(_, y):
        psia = 325 * ullage / (ullage + y[0] / density)
        thrust = (0.048218 + 0.0055694 * psia - 0.0000038 * psia**2) * POUND_FORCE
        return thrust / (224.99 + 0.038783 * psia + 0.0000132 * psia**2) / 9.80665, thrust / (
            goes.mass_kg - y[0]
        )

    spent, delta_v = solve_ivp(rates, (0, 40_000), [0, 0], rtol=1e-10, atol=1e-10).y[:, -1]
    firing = Firing(goes, Group((jet,)), torques=False)
    steps = firing.steps(40_000)
    assert sum(step.propellant_kg for step in steps) == pytest.approx(spent, rel=5e-5)
    assert -sum(step.delta_v_m_s[2] for step in steps) == pytest.approx(delta_v, rel=5e-5)
    assert firing.size_for(delta_v) == pytest.approx(40_000, rel=1e-4)
    assert spent > 40


@given(st.lists(st.floats(0, 33), min_size=1, max_size=3))
def test_draining_keeps_the_gas_and_the_mass(goes, draws):
    vehicle = goes
    for mass in draws:
        vehicle = vehicle.drained({"SYSTEM1": mass})
    assert sum(state.propellant_kg for state in vehicle.tanks) == pytest.approx(
        goes.propellant_kg - sum(draws)
    )
    for tank, state in zip(goes.spacecraft.tanks, vehicle.tanks, strict=True):
        assert tank.gauged(state.pressure_pa, state.temperature_k) == pytest.approx(state, abs=1e-9)
    again = VehicleKeys.model_validate(vehicle_keys(vehicle)).applied_to(as_loaded(goes.spacecraft))
    assert again.tanks == vehicle.tanks


def test_station_keeping_gets_whole_pulses_with_their_cant(goes):
    east, west, north = actuators(goes)
    assert (east.thrusters, west.thrusters, north.thrusters) == (("R1", "R2"), ("R1", "R2"), ("A1", "A2"))
    cant = np.radians(26.2)
    assert west.direction == pytest.approx((0, -np.cos(cant), np.sin(cant)), abs=1e-3)
    assert north.direction == (0, 0, 1)
    burn = fire(BurnRequest(0.0, east, 1.78 * 0.3048), goes)  # what the source's notes give for 191 pulses
    assert burn.pulses == pytest.approx(191, abs=1) and burn.stop - burn.start == burn.pulses
    weaker = goes.after([fire(BurnRequest(0.0, north, 100.0), goes)])
    assert (
        weaker.performance(goes.spacecraft.thruster("A1"))[0]
        < 0.65 * goes.performance(goes.spacecraft.thruster("A1"))[0]
    )


@pytest.mark.parametrize("pulsed", [False, True])
@pytest.mark.parametrize("left_kg", [0.05, 0.4, 1.3])
def test_a_firing_cut_short_in_blowdown_spends_no_more_than_is_there(goes, left_kg, pulsed):
    low = VehicleKeys.model_validate({"propellant": f"{left_kg} kg"}).applied_to(goes)
    firing = Firing(low, Group((goes.spacecraft.thruster("R1" if pulsed else "A1"),), pulsed), torques=False)
    size = firing.affordable(1e5)
    spent, one_more = (
        sum(step.propellant_kg for step in firing.steps(each))
        for each in (size, size + (2 if pulsed else 0.1))
    )
    assert spent <= left_kg < one_more
