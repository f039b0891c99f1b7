"""Transfers against the impulsive floor, the rocket equation, and a second integrator."""

import math
import re

import numpy as np
import pytest
from astropy.time import Time
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

from deadband import sims
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.time import parse_time
from support import INPUTS, deadband
from support.files import rows_of
from support.scenarios import flight_of
from support.transfers import ENGINE, THRUSTERS, TWO_BODY, injection, spacecraft, transfer

FLOOR_M_S, PUBLISHED_M_S = 1496.6, 1499.2
GM, GEO_KM, EARTH_KM, G0 = 398600.4415, 42164.17, 6378.137, 9.80665


@pytest.fixture(scope="module")
def nominal(tmp_path_factory):
    folder = tmp_path_factory.mktemp("transfer")
    finished = deadband("run", INPUTS / "transfer.toml", "--out", folder, "--json")
    assert finished.status == 0
    return finished.json, folder


def test_the_ariane_transfer_is_0_17_per_cent_above_the_floor(nominal):
    summary, _ = nominal
    assert summary["floor_delta_v_m_s"] == pytest.approx(FLOOR_M_S, abs=0.05)
    assert (
        FLOOR_M_S - 1
        < summary["delta_v_m_s"]["total"]
        <= summary["thrust_delta_v_m_s"]
        < PUBLISHED_M_S + 0.05
    )
    assert summary["loss_m_s"] / FLOOR_M_S < 0.00175
    assert summary["loss_m_s"] == pytest.approx(summary["thrust_delta_v_m_s"] - FLOOR_M_S, abs=0.05)
    assert not summary["arrival"]["left_box"] and summary["duration_days"] <= 20


@pytest.mark.parametrize("east_deg", range(0, 360, 60))
def test_so_is_every_other_slot(east_deg):
    summary = transfer({"slot.longitude": f"{east_deg} deg"}).summary
    assert summary["status"] == "done" and summary["duration_days"] <= 20
    assert summary["thrust_delta_v_m_s"] < PUBLISHED_M_S + 0.05
    assert math.remainder(summary["arrival"]["longitude_deg"] - east_deg, 360) == pytest.approx(0, abs=0.02)


def test_the_printed_figures_add_up_to_what_the_propellant_gave(tmp_path):
    keys = ("--set", "transfer.backups=false", "--set", 'products.drop=["plots", "report", "tle", "oem"]')
    printed = " ".join(deadband("run", INPUTS / "heavy-transfer.toml", "--out", tmp_path, *keys).out.split())
    total, floor, loss, trims, spent_kg = (
        float(re.search(rf"{label}\W+([\d.]+)", printed)[1])
        for label in ("Delta-v", "Impulsive floor", "against it is", "Trims", "Propellant")
    )
    burns = [float(each) for each in re.findall(r"([\d.]+) m/s by LAE", printed)]
    assert total == pytest.approx(floor + loss, abs=1e-9)
    assert len(burns) == 4 and total == pytest.approx(sum(burns) + trims, abs=0.03)
    assert total == pytest.approx(321 * G0 * math.log(6000 / (6000 - spent_kg)), abs=0.03)


def test_the_summarys_parts_add_up(nominal):
    summary, _ = nominal
    main = sum(burn["thrust_delta_v_m_s"] for burn in summary["main_burns"])
    assert summary["main_thrust_delta_v_m_s"] == pytest.approx(main)
    assert summary["thrust_delta_v_m_s"] == pytest.approx(main + summary["acquisition_thrust_delta_v_m_s"])
    rows = sum(burn["delta_v_m_s"] for burn in summary["main_burns"])
    assert summary["delta_v_m_s"]["total"] == pytest.approx(rows + summary["delta_v_m_s"]["acquisition"])


def test_each_row_of_burns_obeys_the_rocket_equation(nominal):
    summary, folder = nominal
    mass = 2460.0
    for row in rows_of(folder / "burns.csv"):
        exhaust = G0 * (318 if row["thrusters"] == "APOGEE" else 290)
        after = mass - float(row["propellant_kg"])
        # A burn that is fixed in space turns a little in the moving frame, where the row measures it.
        assert float(row["delta_v_m_s"]) == pytest.approx(exhaust * math.log(mass / after), rel=2e-3)
        assert float(row["mass_kg"]) == pytest.approx(after)
        mass = after
    assert summary["propellant_left_kg"] == pytest.approx(mass - 1150)
    assert summary["thrust_delta_v_m_s"] == pytest.approx(G0 * 318 * math.log(2460 / mass), abs=0.1)


def test_the_products_are_all_there(nominal):
    plots = {"transfer-orbit.png", "ground-track.png", "coverage.png"}
    assert plots | {"main-burns.csv", "DEMO-GTO.oem", "DEMO-GTO.tle", "report.html"} <= set(
        nominal[0]["products"]
    )


def test_a_day_from_the_end_state_stays_in_the_box(nominal):
    from astropy import units
    from astropy.coordinates import GCRS, ITRS, CartesianRepresentation

    summary, folder = nominal
    (path := folder.parent / "coast.toml").write_text(
        f"kind = 'propagate'\nkernels = ['{INPUTS / 'demo.toml'}']\nduration = '1 d'\n"
        f"orbit.file = '{folder / 'end-state.toml'}'"
    )
    seconds = np.linspace(0, 86400, 25)
    position = flight_of(sims.run(path)).trajectory.states(parse_time(summary["stop_utc"]) + seconds)[:, :3]
    when = Time(summary["stop_utc"]) + seconds * units.s
    ground = GCRS(CartesianRepresentation(position.T * units.km), obstime=when).transform_to(
        ITRS(obstime=when)
    )
    assert np.abs(ground.spherical.lon.deg - 128.2).max() < 0.02
    assert np.abs(ground.spherical.lat.deg).max() < 0.02


def test_every_burn_has_a_later_backup_with_its_cost(nominal):
    for burn in nominal[0]["main_burns"]:
        assert int(burn["backup_at"].split()[1]) > int(burn["at"].split()[1])
        assert burn["backup_start_utc"] > burn["start_utc"]
        assert -2 < burn["backup_extra_m_s"] < 15


def test_the_first_backup_costs_what_a_transfer_from_that_apogee_does(nominal):
    first = nominal[0]["main_burns"][0]
    later = transfer({"transfer.first_apogee": int(first["backup_at"].split()[1])}).summary
    assert later["propellant_kg"] - nominal[0]["propellant_kg"] == pytest.approx(
        first["backup_extra_kg"], abs=0.5
    )


def two_impulses_m_s(at_km, opposite_km, inclination_deg):
    def speed(here, there):
        return math.sqrt(GM * (2 / here - 2 / (here + there)))

    def change(before, after, turn):
        return math.sqrt(before**2 + after**2 - 2 * before * after * math.cos(turn))

    def total(turn):
        first = change(speed(at_km, opposite_km), speed(at_km, GEO_KM), math.radians(inclination_deg) - turn)
        return first + change(speed(GEO_KM, at_km), speed(GEO_KM, GEO_KM), turn)

    return 1000 * minimize_scalar(total, bounds=(0, math.radians(inclination_deg)), method="bounded").fun


@pytest.mark.parametrize(
    ("apogee_km", "inclination_deg", "first_at"),
    [(35786, 7, "apogee"), (70000, 28.5, "apogee"), (24000, 20, "perigee")],
)
def test_a_very_strong_engine_tends_to_the_closed_form(apogee_km, inclination_deg, first_at):
    radii = (EARTH_KM + 250, EARTH_KM + apogee_km)[:: -1 if first_at == "apogee" else 1]
    closed_form = two_impulses_m_s(*radii, inclination_deg)
    losses = []
    for thrust in ("440 N", "440000 N"):
        engine = spacecraft({**ENGINE, "thrust": thrust}, *THRUSTERS)
        summary = transfer(TWO_BODY, engine, injection(250, apogee_km, inclination_deg, 180)).summary
        assert summary["floor_delta_v_m_s"] == pytest.approx(closed_form, abs=0.02)
        losses.append(summary["thrust_delta_v_m_s"] - closed_form)
    assert abs(losses[1]) < 0.3 < losses[0]


def test_the_printed_plan_reaches_the_slot_when_scipy_flies_it():
    result = transfer(TWO_BODY)
    path = flight_of(result).trajectory
    tt, state = path.start, np.append(path.states(path.start), 2460.0)

    def fly(stop, thrust_n):
        def rates(_, y):
            pull = -GM * y[:3] / np.linalg.norm(y[:3]) ** 3
            return [*y[3:6], *(pull + thrust_n / y[6] / 1000), -np.linalg.norm(thrust_n) / (318 * G0)]

        return stop, solve_ivp(rates, (tt, stop), state, "DOP853", rtol=1e-11, atol=1e-11).y[:, -1]

    for burn in result.summary["main_burns"]:
        around, up = np.radians([burn["right_ascension_deg"], burn["declination_deg"]])
        aim = np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
        tt, state = fly(parse_time(burn["start_utc"]), np.zeros(3))
        tt, state = fly(tt + burn["duration_s"], 440 * aim)
    assert np.linalg.norm(state[:3] - path.states(tt)[:3]) < 0.05
    assert abs(Geostationary.from_state(tt, state[:6]).eccentricity) < 0.005
