"""Electric orbit raising: python -m benchmarks.electric [PART]..."""

import math
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

from benchmarks._measure import ROOT, deadband, report

sys.path.insert(0, str(ROOT / "tests"))
from support import electric
from support.electric import CASES

_DRAWS, _FLIGHTS, _FLOOR_KM = 200, 24, 165.0


def _timed(function, *arguments):
    began = time.process_time()
    return function(*arguments), time.process_time() - began


def averaged() -> None:
    slowest = 0.0
    for name, case in CASES.items():
        plan, seconds = _timed(electric.planned, case, _FLOOR_KM if "deep" in name else -math.inf)
        slowest = max(slowest, seconds)
        if plan is None:
            print(f"{name:24} no plan")
            continue
        days, speed = plan.seconds / 86400 / case["days"] - 1, plan.delta_v_m_s / case["delta_v_m_s"] - 1
        print(
            f"{name:24} time {days:+.2%}, delta-v {speed:+.2%}, lowest perigee {plan.lowest_perigee_km:.0f} km"
        )
    report("The slowest plan, s of CPU", slowest, most=3)


def flown() -> None:
    for name, case in CASES.items():
        if theirs := case.get("flown"):
            ours = electric.flown(case).summary
            days, kg = (
                ours["duration_days"] / theirs["days"] - 1,
                ours["propellant_kg"] / theirs["propellant_kg"] - 1,
            )
            print(f"{name:24} {ours['status']}, time {days:+.2%}, propellant {kg:+.2%}")


def drawn() -> None:
    found, times = 0, []
    for seed in range(_DRAWS):
        plan, seconds = _timed(electric.planned, case := electric.drawn_start(seed), _FLOOR_KM)
        times.append(seconds)
        if plan and plan.lowest_perigee_km >= _FLOOR_KM:
            found += 1
        else:
            print(
                seed,
                np.round(case["start"], 2),
                f"sinks to {plan.lowest_perigee_km:.0f} km" if plan else "no plan",
            )
    report(f"Of {_DRAWS} drawn starts, % planned with the perigee held", 100 * found / _DRAWS, least=99)
    report("Median plan, s of CPU", float(np.median(times)))
    report("Slowest plan, s of CPU", max(times), most=3)


def drawn_flights() -> None:
    """Every third is given a fifth more than its least time."""
    done = 0
    for seed in range(_FLIGHTS):
        case = electric.drawn_start(seed)
        changes = electric.case_changes(case, 137 * seed % 360)
        if seed % 3 == 2:
            changes["transfer.duration"] = f"{1.2 * electric.planned(case).seconds:.0f} s"
        result, seconds = _timed(electric.raised, changes)
        done, summary = done + (not result.failed), result.summary
        over = summary["propellant_kg"] / summary.get("plan", {}).get("propellant_kg", math.nan) - 1
        words = (
            result.verdict
            if result.failed
            else f"{summary['duration_days']:.0f} days, {over:+.1%} on the plan"
        )
        print(f"{seed:3} {seconds:4.1f} s of CPU, {words}")
    report(f"Of {_FLIGHTS} drawn starts, on station under the full forces", done)


def reflight() -> None:
    with tempfile.TemporaryDirectory() as folder:
        km, kg = electric.miss_of_reflight(electric.raised({"forces": electric.J2_ALONE}), Path(folder))
    report("141 days flown by scipy from steering.csv: miss, km", km)
    report("The same, kg", kg)


def command() -> None:
    report(
        "The whole command, s", deadband("run", ROOT / "tests/inputs/raise-electric.toml").seconds, most=15
    )


def pyqlaw() -> None:
    """Its default weights, and steps of 5 degrees. Neither its symbolic set-up nor our compilation is timed."""
    from pyqlaw import QLaw

    length_km = 42164.17
    time_s = math.sqrt(length_km**3 / 398600.4415)
    for name in ("petropoulos-A", "petropoulos-B", "caillau-1N", "caillau-0.7N"):
        case = CASES[name]
        first, last = (electric.elements(*case[key]) for key in ("start", "target"))
        first[0], last[0] = math.exp(first[0]), math.exp(last[0])
        thrust = case["thrust_n"] / case["mass_kg"] / 1000 * time_s**2 / length_km
        flow = case["thrust_n"] / (9.80665 * case["isp_s"] * case["mass_kg"]) * time_s
        law = QLaw(rpmin=6578 / length_km, use_sundman=True, verbosity=0)
        law.set_problem(np.append(first, 0.0), last, 1.0, thrust, flow, 400 * 86400 / time_s, math.radians(5))
        their_s = _timed(law.solve)[1]
        plan, our_s = _timed(electric.planned, case)
        changes = electric.case_changes(case | {"epoch": "2027-03-21T00:00:00"}, 0)
        bare = electric.J2_ALONE | {"gravity_degree": 0, "sun": False, "moon": False}
        ours, flown_s = _timed(electric.raised, changes | {"forces": bare, "transfer.burn_in_eclipse": True})
        print(
            f"{name:14} pyqlaw {(1 - law.masses[-1]) * case['mass_kg']:.2f} kg, "
            f"{law.times[-1] * time_s / 86400:.2f} d, "
            f"{their_s:.1f} s, {abs(law.states[-1][0] - last[0]) * length_km:.0f} km off; "
            f"planned {plan.propellant_kg:.2f} kg, {our_s:.2f} s; flown into a slot, {ours.summary['status']}, "
            f"{ours.summary['propellant_kg']:.2f} kg, {ours.summary['duration_days']:.2f} d, {flown_s:.1f} s"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    electric.raised(electric.engine(6))  # compiles
    for part in sys.argv[1:] or (
        "averaged",
        "flown",
        "drawn",
        "drawn_flights",
        "reflight",
        "command",
        "pyqlaw",
    ):
        globals()[part]()
