"""Whether separate orbit fits of real data agree within their sigmas, and predict as well as their first guesses."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

_TESTS = Path(__file__).resolve().parents[1] / "tests"
_GEOSTATIONARY = ("C01", "C02", "C03", "C05", "C59", "C60", "J07")


def _agreement(gaps: list[Any]) -> str:
    worst, typical = (
        max(np.abs(each.sigmas).max() for each in gaps),
        np.median([each.of_sigma for each in gaps]),
    )
    return (
        f"{len(gaps)} pairs; worst axis {worst:.2f} sigma (target: under 3); "
        f"median distance {typical:.2f} sigma (target: over 0.2)"
    )


def main() -> None:
    sys.path.insert(0, str(_TESTS))
    from support import PUBLIC_DATA
    from support.covariance import delfi_trials, precise_gaps

    if not PUBLIC_DATA.is_dir():
        print("Skipped, since ../shared/public-data is absent")
        return
    with tempfile.TemporaryDirectory() as name:
        for length in (1, 2):
            days = range(1 + length, 14 - length)
            gaps, ours_hz, guess_hz, drags = zip(*delfi_trials(Path(name), days, length), strict=True)
            print(f"Delfi-C3, arcs of {length} d: {_agreement(list(gaps))}")
            print(
                f"  The next day: {np.median(ours_hz):.1f} Hz in the median, and {np.median(guess_hz):.1f} Hz from the "
                f"first guess. Negative drags: {sum(each < 0 for each in drags)}"
            )
        for later_h in (0, 24):
            days_apart = [gap for each in _GEOSTATIONARY for gap in precise_gaps(Path(name), each, later_h)]
            print(f"Geostationary, {later_h} h after the midnight between two days: {_agreement(days_apart)}")
        for edges_h in ((0, 36, 72), (12, 24, 36)):
            arcs_apart = [
                gap for each in _GEOSTATIONARY for gap in precise_gaps(Path(name), each, 0, edges_h)
            ]
            print(f"Geostationary, arcs of {edges_h[1] - edges_h[0]} h: {_agreement(arcs_apart)}")


if __name__ == "__main__":
    main()
