"""Electric transfers: the reference cases, drawn starts, and a flight from the steering table by scipy."""

import csv
import math

import erfa
import numpy as np
from astropy.time import Time
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from deadband import sims
from deadband.kernel.constants import DAY, EARTH_J2, EARTH_RADIUS, GEO_RADIUS, STANDARD_GRAVITY
from deadband.kernel.dynamics.averaged import AveragedModel, calendar
from deadband.kernel.time import parse_time
from deadband.sims.planning.low_thrust.least_propellant import least_propellant
from deadband.sims.planning.low_thrust.least_time import least_time
from deadband.sims.planning.low_thrust.shooting import Problem
from support import INPUTS, reference

CASES = {case["name"]: case for case in reference("electric-raising.json")["cases"]}
J2_ALONE = {"gravity_degree": 2, "gravity_order": 0, "drag": False, "radiation_pressure": False}


def raised(changes=None, **transfer):
    keys = {f"transfer.{key}": value for key, value in transfer.items()}
    return sims.run(INPUTS / "raise-electric.toml", keys | (changes or {}))


def orbit(axis_km, eccentricity, *degrees):
    angles = zip(("inclination", "raan", "argument_of_perigee"), degrees, strict=True)
    size = {"orbit.semi_major_axis": f"{axis_km} km", "orbit.eccentricity": eccentricity}
    return size | {f"orbit.{key}": f"{value} deg" for key, value in angles}


def engine(thrust_n, isp_s=1800):
    key, power = "spacecraft.ELECTRIC.thruster.RAISE", f"{8 * thrust_n * isp_s} W"
    own = {f"{key}.thrust": f"{thrust_n} N", f"{key}.isp": f"{isp_s} s", f"{key}.power": power}
    return own | {"spacecraft.ELECTRIC.propulsion_power": "200 kW", "transfer.method": "electric"}


def elements(axis_km, eccentricity, *degrees):
    inclination, node, perigee = np.radians(degrees)
    e, h = eccentricity * np.exp(1j * (node + perigee)), math.tan(inclination / 2) * np.exp(1j * node)
    return np.array([math.log(axis_km / GEO_RADIUS), e.real, e.imag, h.real, h.imag])


def planned(case, floor_km=-math.inf):
    tt = parse_time(case["epoch"] or "2020-01-01T00:00:00")
    model = AveragedModel(
        epoch=tt,
        calendar=calendar(tt, np.ones(4000)),
        mass_kg=case["mass_kg"],
        thrust_n=case["thrust_n"],
        exhaust_m_s=case["isp_s"] * STANDARD_GRAVITY,
        j2=EARTH_J2 * case["j2"],
        shadow=float(case["eclipses"]),
        cone=math.radians(case["cone_deg"]),
    )
    start = np.append(elements(*case["start"]), [1.0, 0.0])
    plan = least_time(Problem(model=model, tt=tt, start=start, target=elements(*case["target"])), floor_km)
    return least_propellant(plan, tt + case["days"] * DAY) if case["timed"] else plan


def case_changes(case, longitude_deg):
    """Those that make raise-electric.toml this case."""
    return {
        **orbit(*case["start"]),
        **engine(case["thrust_n"], case["isp_s"]),
        "orbit.epoch": f"{case['epoch']}Z",
        "slot.longitude": f"{longitude_deg} deg",
        "spacecraft.ELECTRIC.dry_mass": f"{case['mass_kg'] / 2} kg",
        "spacecraft.ELECTRIC.propellant": f"{case['mass_kg'] / 2} kg",
    }


def flown(case):
    """Under the prototype's forces."""
    bodies = dict.fromkeys(("sun", "moon"), case["flown"]["sun_and_moon"])
    return raised(case_changes(case, case["flown"]["slot_deg"]) | {"forces": J2_ALONE | bodies})


def drawn_start(seed):
    """Under 40 degrees: a transfer orbit with any apogee and any perigee's place, or a low or medium orbit."""
    random = np.random.default_rng(seed)
    perigee, apogee = random.uniform(200, 700), random.uniform(15_000, 120_000)
    if seed % 4 == 0:
        perigee = math.exp(random.uniform(math.log(500), math.log(20_000)))
        apogee = perigee * random.uniform(1, 1.5)
    axis, mass = EARTH_RADIUS + (perigee + apogee) / 2, random.uniform(1000, 6000)
    return {
        "epoch": str(np.datetime64("2026-01-01T00:00:00") + np.timedelta64(random.integers(365 * 24), "h")),
        "start": [axis, (apogee - perigee) / (2 * axis), random.uniform(0, 40), *random.uniform(0, 360, 2)],
        "target": [GEO_RADIUS, 0, 0, 0, 0],
        "mass_kg": mass,
        "thrust_n": mass * random.uniform(1e-4, 5e-4),
        "isp_s": random.uniform(1500, 4000),
        **{"j2": True, "eclipses": True, "cone_deg": 0.267, "timed": False},
    }


def table(path):
    with path.open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def reflown(steering_csv, start_utc, state, mass_kg):
    """The GCRF state and mass at the table's end, under J2, the Sun and the Moon. Nothing here is deadband's."""
    rows, epoch = table(steering_csv), Time(start_utc).tt
    starts = np.round((Time(list(rows["start_utc"])).tt - epoch).sec, 3)
    lengths, thrusts, spent = (rows[key].astype(float) for key in ("duration_s", "thrust_n", "propellant_kg"))
    forces = thrusts[:, None] * np.column_stack([rows[f"gcrf_{axis}"].astype(float) for axis in "xyz"])
    grid = np.arange(-86400, starts[-1] + 2 * 86400, 10800.0)
    dates, au = (epoch.jd1, epoch.jd2 + grid / 86400), erfa.DAU / 1000
    sun, moon = -au * erfa.epv00(*dates)[0]["p"], au * erfa.moon98(*dates)["p"]
    sky = CubicSpline(grid, np.hstack([sun, moon, erfa.pnm06a(*dates)[:, 2]]))

    def rates(t, y, force, flow):
        position, (sun, moon, pole) = y[:3], sky(t).reshape(3, 3)
        r, north = math.hypot(*position), position @ pole
        flat = 1.5 * 1.0826262e-3 * (6378.1363 / r) ** 2
        pull = (
            -398600.4415
            / r**3
            * ((1 + flat * (1 - 5 * (north / r) ** 2)) * position + 2 * flat * north * pole)
        )
        for body, gm in ((sun, 1.32712440041e11), (moon, 4902.8001)):
            pull += gm * ((body - position) / math.dist(body, position) ** 3 - body / math.hypot(*body) ** 3)
        return np.concatenate([y[3:6], pull + 1e-3 * force / y[6], [-flow]])

    now, y = 0.0, np.append(state, mass_kg)
    for start, length, force, kg in zip(starts, lengths, forces, spent, strict=True):
        for stop, push in ((start, (0 * force, 0.0)), (start + length, (force, kg / length))):
            if stop > now + 1e-5:
                tight = {"rtol": 1e-12, "atol": 1e-12, "first_step": min(stop - now, 2000) * (1 - 1e-12)}
                now, y = stop, solve_ivp(rates, (now, stop), y, "DOP853", args=push, **tight).y[:, -1]
    return y[:6], y[6]


def miss_of_reflight(result, folder):
    """In km and kg, at the end of a run whose forces are J2, the Sun and the Moon."""
    result.write(folder)
    path = result._outcome.flights[0].trajectory
    first = result.summary["start_utc"], path.states(path.start), float(path.mass_kg(path.start))
    state, mass_kg = reflown(folder / "steering.csv", *first)
    return math.dist(state[:3], path.states(path.stop)[:3]), abs(mass_kg - path.mass_kg(path.stop))
