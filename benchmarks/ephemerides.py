"""Reading long OEMs, querying the pool, and writing a long run's ephemeris products. Times are CPU seconds."""

import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np

from deadband import formats, sims
from deadband.formats.ccsds import oem
from deadband.kernel import DeadbandWarning
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.segment import HERMITE_7, Segment
from deadband.kernel.orbits.source import Identity
from deadband.kernel.time import parse_time

# The peak is read from the kernel's own record, since getrusage would count the parent's memory too.
_READ = """
import re, sys, time
from deadband.formats import load
load(sys.argv[1])
began = time.process_time()
load(sys.argv[2])
print(time.process_time() - began, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""
_STATE = "from deadband.sims.cli import main; main()"


def main() -> None:
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeadbandWarning)
        files = {count: _write_oem(Path(name) / f"{count}.oem", count) for count in (1440, 10**5, 10**6)}
        _reading(files)
        _querying(files)
        _products(Path(name) / "out")


def _write_oem(path: Path, count: int) -> Path:
    seconds = 60.0 * np.arange(count)
    orbit = Keplerian(
        semi_major_axis_km=7000.0,
        eccentricity=0.01,
        inclination=0.9,
        raan=0.4,
        argument_of_perigee=1.1,
        mean_anomaly=seconds * np.sqrt(398600.4415 / 7000.0**3),
    )
    segment = Segment(tt=parse_time("2021-01-01") + seconds, states=orbit.to_state(), stated=HERMITE_7)
    oem.write(path, [Ephemeris(Identity("SAT"), [segment])])
    return path


def _seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def _reading(files: dict[int, Path]) -> None:
    from oem import OrbitEphemerisMessage

    def read(count: int) -> list[float]:
        command = [sys.executable, "-c", _READ, files[1440], files[count]]
        return list(map(float, subprocess.run(command, capture_output=True, check=True).stdout.split()))

    (ours, _), (long, peak_kb) = (min(read(count) for _ in range(3)) for count in (10**5, 10**6))
    theirs = _seconds(lambda: OrbitEphemerisMessage.open(files[10**5]))
    print(f"100,000 states: {ours:.2f} s; oem package {theirs:.2f} s, {theirs / ours:.0f} times (target: 10)")
    print(f"1,000,000 states: {long:.2f} s, {long / ours:.1f} times as long (target: 10)")
    print(f"1,000,000 states: {peak_kb / 1000:.0f} MB at the peak (target: under 1000)")


def _querying(files: dict[int, Path]) -> None:
    pool = formats.load(files[10**5])
    times = np.datetime64("2021-01-01", "ms") + np.random.default_rng(0).integers(0, 5_999_000_000, 10**6)
    for label, at, frame in (
        ("in order, GCRF", np.sort(times), "GCRF"),
        ("shuffled, GCRF", times, "GCRF"),
        ("in order, ITRF", np.sort(times), "ITRF"),
    ):
        spent = _seconds(lambda: pool.state("SAT", at, frame=frame))  # noqa: B023
        print(f"1,000,000 queries {label}: {spent:.2f} s (target: under 2)")
    for observer in ("EARTH", "DAEJEON"):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        arguments = ["state", "SAT", "--at", "2021-01-01T12:00", "--observer", observer, "-k", files[1440]]
        subprocess.run([sys.executable, "-c", _STATE, *arguments], capture_output=True, check=True)
        spent = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])
        print(f"deadband state, from {observer}: {spent:.2f} s (target: under 1.5)")


def _products(folder: Path) -> None:
    changes = {"duration": "15 yr", "strategy.cycle": "4.4 d", "propellant": "900 kg", "products.add": []}
    result = sims.run("keep-from-tle", changes)
    spent = _seconds(lambda: result.write(folder))
    size = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
    burns = result.summary["burn_count"]
    print(f"All usual products of 15 years and {burns} burns: {spent:.1f} s, {size:.0f} MB (target: a few s)")


if __name__ == "__main__":
    main()
