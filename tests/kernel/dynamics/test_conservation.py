"""The propagator and the elements against closed forms, conservation laws and scipy."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.special import sph_harm_y

from deadband import formats
from deadband.kernel import InputError
from deadband.kernel.constants import DAY, EARTH_RADIUS, GM_EARTH
from deadband.kernel.dynamics import events
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.propagator import final_state, propagate
from deadband.kernel.dynamics.thrust import Burn, Impulse, ThrustArc, measure_burns
from deadband.kernel.earth.frames import from_gcrf, rtn_axes, subpoint
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.orbits.elements import Equinoctial, Keplerian
from deadband.kernel.time import parse_time

GRAVITY = formats.load().gravity_fields["EGM2008"]
TWO_BODY = Forces(gravity=GRAVITY, degree=0, sun=False, moon=False)
START = parse_time("2021-03-20")
angles = st.floats(0, math.tau)


def orbit(perigee_km=7000.0, e=0.0, inclination=0.0, raan=0.0, perigee=0.0, anomaly=0.0):
    return Keplerian(
        semi_major_axis_km=perigee_km / (1 - e),
        eccentricity=e,
        inclination=inclination,
        raan=raan,
        argument_of_perigee=perigee,
        mean_anomaly=anomaly,
    )


@given(
    st.sampled_from([0, 1e-5, 0.3, 0.95, 1.5]),
    st.sampled_from([0, 0.1, math.pi / 2, 2.5, math.pi]),
    angles,
    angles,
    st.sampled_from([-3e4, 5e4]),
)
def test_two_body_motion_follows_kepler_for_every_shape(e, inclination, raan, perigee, span):
    first = orbit(7000, e, inclination, raan, perigee)
    expected = orbit(7000, e, inclination, raan, perigee, first.mean_motion * span).to_state()
    assert final_state(TWO_BODY, START, first.to_state(), START + span) == pytest.approx(expected, abs=2e-4)


@given(st.floats(0, 0.9), st.floats(0, 3), angles, angles, angles)
def test_element_sets_hold_the_same_state(e, inclination, raan, perigee, anomaly):
    state = orbit(8000, e, inclination, raan, perigee, anomaly).to_state()
    assert Keplerian.from_state(state).to_state() == pytest.approx(state, abs=1e-5)
    assert Equinoctial.from_state(state).to_state() == pytest.approx(state, abs=1e-5)
    assert Geostationary.from_state(START, state).to_state(START) == pytest.approx(state, abs=1e-5)


def test_the_jacobi_integral_holds_in_the_degree_70_field():
    """With the potential summed by scipy, so that every coefficient's force is checked."""
    forces = Forces(gravity=GRAVITY, degree=70, sun=False, moon=False)
    tt = START + np.linspace(0, 3000, 7)
    fixed = from_gcrf(
        tt, propagate(forces, START, orbit(6650, 0.001, 1.5).to_state(), tt[-1]).states(tt), "ITRF"
    )
    n, m = np.tril_indices(71)
    integrals = []
    for x, y, z, *velocity in fixed:
        radius = math.hypot(x, y, z)
        waves = (
            (-1.0) ** m
            * np.sqrt(4 * np.pi * (1 + (m > 0)))
            * sph_harm_y(n, m, math.acos(z / radius), math.atan2(y, x))
        )
        terms = (GRAVITY.radius_km / radius) ** n * (
            GRAVITY.cosine[n, m] * waves.real + GRAVITY.sine[n, m] * waves.imag
        )
        integrals.append(
            np.dot(velocity, velocity) / 2
            - (7.292115146707e-5) ** 2 * (x * x + y * y) / 2
            - GM_EARTH / radius * terms.sum()
        )
    assert np.ptp(integrals) < 2e-7  # km2/s2; degrees 21 to 70 alone are worth 2e-5


def test_overlapping_finite_burns_match_scipy_and_the_rocket_equation():
    state = orbit(9000, 0.2, 0.5).to_state()
    arcs = [
        ThrustArc(START + 100, START + 1300, (30.0, 400.0, 0.0), 0.13),
        ThrustArc(START + 700, START + 2000, (0.0, 50.0, 80.0), 0.03, "GCRF"),
    ]

    def rates(t, y):
        active = [arc for arc in arcs if arc.start <= START + t < arc.stop]
        force = sum(
            (np.array(arc.force_n) @ (rtn_axes(y[:6]) if arc.axes == "RTN" else np.eye(3)) for arc in active),
            np.zeros(3),
        )
        return [
            *y[3:6],
            *(-GM_EARTH * y[:3] / np.linalg.norm(y[:3]) ** 3 + force / y[6] / 1000),
            -sum(arc.flow_kg_s for arc in active),
        ]

    expected = solve_ivp(rates, (0, 2500), [*state, 1000], "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    path = propagate(TWO_BODY, START, state, START + 2500, mass_kg=1000, burns=[Burn((arc,)) for arc in arcs])
    assert path.states(path.stop) == pytest.approx(expected[:6], abs=1e-4)
    assert path.mass_kg(path.stop) == pytest.approx(expected[6])
    alone = propagate(TWO_BODY, START, state, START + 2500, mass_kg=1000, burns=[Burn((arcs[0],))])
    (flown,) = measure_burns(alone, [Burn((arcs[0],))])
    assert flown.delta_v_m_s == pytest.approx(math.hypot(30, 400) / 0.13 * math.log(1000 / 844))


def test_flying_backward_undoes_burns():
    burns = [
        Burn((ThrustArc(START + 50, START + 900, (0.0, 40.0, 9.0), 0.01),)),
        Burn((Impulse(START + 400, (3.0, -2.0, 5.0), 2.0),)),
    ]
    state = orbit(9000, 0.1, 2.0).to_state()
    forward = propagate(TWO_BODY, START, state, START + 2000, mass_kg=500, burns=burns)
    back = propagate(TWO_BODY, forward.stop, forward.states(forward.stop), START, mass_kg=489.5, burns=burns)
    assert back.states(START) == pytest.approx(state, abs=1e-4)
    assert back.mass_kg(START) == pytest.approx(500)


def test_a_path_ends_at_the_ground():
    path = propagate(TWO_BODY, START, orbit(6000, 0.3, anomaly=3.0).to_state(), START + DAY)
    assert path.reentered
    assert np.linalg.norm(path.states(path.stop)[:3]) == pytest.approx(EARTH_RADIUS, abs=5)
    with pytest.raises(InputError, match="in the ground"):
        propagate(TWO_BODY, START, np.array([100.0, 0, 0, 0, 7, 0]), START + 1)


def test_events_come_when_geometry_says():
    elements = orbit(7000, 0.6, 0.9, 1.0, math.pi / 2, 1.0)
    path = propagate(TWO_BODY, START, elements.to_state(), START + 2 * elements.period_s)
    span = (path, path.start, path.stop)
    assert [event.name for event in events.apsides(*span)] == ["apogee", "perigee"] * 2
    assert [event.tt - START for event in events.apsides(*span)] == pytest.approx(
        (np.pi * np.arange(1, 5) - 1) / elements.mean_motion, abs=0.01
    )
    nodes = np.array([event.tt for event in events.nodes(*span)])
    assert len(nodes) == 4 and np.abs(from_gcrf(nodes, path.states(nodes), "TOD")[:, 2]).max() < 0.01
    crossed = np.array([event.tt for event in events.longitude_crossings(*span, 3.0)])
    assert len(crossed) and subpoint(crossed, path.states(crossed))[1] == pytest.approx(3.0, abs=1e-6)


def test_the_equinox_eclipse_lasts_the_textbook_72_minutes():
    path = propagate(TWO_BODY, START, orbit(42164.17).to_state(), START + DAY)
    ((entry, leaving),) = events.eclipses(path, path.start, path.stop)
    ((dark, light),) = events.eclipses(path, path.start, path.stop, umbra=True)
    assert ((leaving - entry) / 60, (light - dark) / 60) == pytest.approx((71.7, 67.5), abs=0.2)
