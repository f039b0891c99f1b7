"""Screening beside a vectorised sgp4 scan, the slowest probability of collision, and ten years of TLEs."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from sgp4.api import Satrec, SatrecArray

from benchmarks._measure import ROOT, deadband, report
from deadband import formats, sims

DATA = ROOT.parent / "shared" / "public-data"
CATALOGUE, TARGET, START_JD = DATA / "tle" / "celestrak_2026-04_gpz-plus.tle", 41866, 2461157.5


def seconds(work: Callable[[], object]) -> float:
    before = time.process_time()
    work()
    return time.process_time() - before


def scan(path: Path, days: int, step_s: float) -> None:
    """Samples only: at this step a crossing at 3 km/s can still pass 90 km from the nearest."""
    lines = path.read_text().splitlines()
    records = [Satrec.twoline2rv(*pair) for pair in zip(lines[1::3], lines[2::3], strict=True)]
    every, ours = SatrecArray(records), [each.satnum for each in records].index(TARGET)
    for part in np.array_split(np.arange(0, days, step_s / 86400), 8 * days):
        positions = every.sgp4(np.full(len(part), START_JD), part)[1]
        np.linalg.norm(positions - positions[ours], axis=-1).min(axis=1)


def screening() -> None:
    pool, half = formats.load(CATALOGUE), formats.load()
    half.orbits = pool.orbits[::2]
    find = partial(sims.find_approaches, pool, TARGET, start="2026-04-27")
    find(against=pool, stop="2026-04-28")
    for label, against, stop in (
        ("A week against 1,727 objects", pool, "2026-05-04"),
        ("  half the objects", half, "2026-05-04"),
        ("  four weeks", pool, "2026-05-25"),
    ):
        report(f"{label}, s of CPU", seconds(partial(find, against=against, stop=stop)))
    report("  a week's sgp4 scan at 60 s, s of CPU", seconds(partial(scan, CATALOGUE, 7, 60.0)))
    window = "--start", "2026-04-27", "--stop", "2026-05-04"
    report(
        "  a week by the whole command, s",
        deadband("screen", str(TARGET), "--against", CATALOGUE, *window).seconds,
        most=3,
    )


def main() -> None:
    if not DATA.is_dir():
        print("skipped, since ../shared/public-data is absent")
        return
    screening()
    message = DATA / "conjunction" / "cdm" / "cara_alfano_01.cdm"
    report("A slow GEO encounter by the whole command, s", deadband("collision", message).seconds, most=5)
    history = DATA / "geo" / "fengyun" / "Fengyun-2F.tle"
    report("2,987 TLEs of nine years by the whole command, s", deadband("history", history).seconds, most=5)


if __name__ == "__main__":
    main()
