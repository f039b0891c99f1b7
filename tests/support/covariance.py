"""Separate fits of real data, set against each other and against the days that follow them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deadband import formats
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.estimation.measurements import Measurements
from deadband.kernel.estimation.tracking import Track
from deadband.kernel.ground.station import Station
from deadband.kernel.time import parse_time
from support.tracking import DOPPLER, PRECISE, delfi, run

NO_FILES = {"drop": ["plots", "report", "netcdf", "tle", "oem"]}


class Gap(NamedTuple):
    """Between two fits at one epoch: radial, along-track and normal."""

    km: np.ndarray
    sigmas: np.ndarray  # in their joint sigmas
    chi_square: float  # of the whole state

    of_sigma: float  # the distance, over the root sum square of those sigmas

    @classmethod
    def between(cls, one, other):
        states = np.array([each["position_km"] + each["velocity_km_s"] for each in (one, other)])
        covariance = np.add(one["covariance_km_km_s"], other["covariance_km_km_s"])
        apart, axes = states[1] - states[0], rtn_axes(states[0])
        sigmas = np.sqrt(np.diag(axes @ covariance[:3, :3] @ axes.T))
        return cls(
            axes @ apart[:3],
            axes @ apart[:3] / sigmas,
            apart @ np.linalg.solve(covariance, apart),
            np.linalg.norm(apart[:3]) / np.linalg.norm(sigmas),
        )


def delfi_days(folder, days):
    """Their passes, from the first one's catalogue TLE."""
    found = [
        delfi(folder, f"202004{day:02}*", 0.0)
        for day in reversed(days)
        if any((DOPPLER / "delfi-c3").glob(f"*_202004{day:02}*.csv"))
    ]
    return {
        **found[-1],
        "tracking": [table for each in found for table in each["tracking"]],
        "products": NO_FILES,
    }


def delfi_fit(folder, days, epoch_day=None, **keys):
    scenario = delfi_days(folder, days)
    scenario["fit"] |= keys | ({"epoch": f"2020-04-{epoch_day:02}T00:00:00"} if epoch_day else {})
    return run(folder, scenario)


def next_day_hz(folder, days, **keys):
    """The fit at the next midnight; and its RMS and its first guess's on that day, less a frequency and drift."""
    scenario = delfi_days(folder, days)
    scenario["fit"] |= {**keys, "epoch": f"2020-04-{days[-1] + 1:02}T00:00:00"}
    stop = f"2020-04-{days[-1] + 2:02}T00:00:00"
    result = run(folder, {**scenario, "stop": stop, "products": {"drop": NO_FILES["drop"][:-1]}})
    result.write(folder / "fit")
    (folder / "guess.tle").write_text((folder / "start.tle").read_text())
    later = delfi_days(folder, [days[-1] + 1])
    return result.summary, *(_misfit_hz(folder, later, name) for name in ("fit/DELFI-C3.oem", "guess.tle"))


def _misfit_hz(folder, scenario, orbit):
    motion, misfits = formats.load(folder / orbit).orbit("DELFI-C3"), []
    site = Station(name="S", latitude=np.radians(51.9989), longitude=np.radians(4.3733585), height_km=0.095)
    for table in scenario["tracking"]:
        seconds, heard, _ = np.loadtxt(table["file"], delimiter=",").T
        track = Track(kind="frequency", tt=parse_time(table["epoch"]) + seconds, values=heard, station="S")
        seen = Measurements([track], {"S": site})
        rest = heard - np.median(heard) * seen.computed(motion.states(seen.times))
        misfits.append(rest - np.polyval(np.polyfit(seconds, rest, 1), seconds))
    return float(np.sqrt(np.mean(np.concatenate(misfits) ** 2)))


def delfi_trials(folder, days, length=1, **keys):
    """For each day: the gap between the fits before and from its midnight, the two RMS, and the earlier fit's drag."""
    for day in days:
        before, ours_hz, guess_hz = next_day_hz(folder, range(day - length, day), estimate=["drag"], **keys)
        after = delfi_fit(folder, range(day, day + length), day, estimate=["drag"], **keys).summary
        yield (
            Gap.between(before, after),
            ours_hz,
            guess_hz,
            next(iter(before["coefficients"]["drag"].values())),
        )


def precise_fit(folder, name, start, stop, epoch, **keys):
    """The times are hours from the start of the data."""
    start, stop, epoch = (
        f"{np.datetime64('2024-06-16T00:00:00') + np.timedelta64(round(3600 * each), 's')} GPS"
        for each in (start, stop - 0.05, epoch)
    )
    tracking = [{"file": str(PRECISE), "start": start, "stop": stop}]
    fit = {"estimate": ["radiation"], "epoch": epoch, **keys}
    return run(folder, {"satellite": name, "tracking": tracking, "fit": fit, "products": NO_FILES}).summary


def precise_gaps(folder, name, later_h=0, edges_h=(0, 24, 48, 72), **keys):
    """Between the fits of successive arcs, where they meet or so much later."""
    return [
        Gap.between(*(precise_fit(folder, name, *day, days[0][1] + later_h, **keys) for day in days))
        for days in pairwise(pairwise(edges_h))
    ]
