"""Real data: TU Delft's DopTrack station, found from what it heard of Delfi-C3."""

import numpy as np
import pytest

from deadband import sims
from support import needs_public_data
from support.beacons import DELFI, DELFT, delfi_passes, itrf

pytestmark = [needs_public_data, pytest.mark.filterwarnings("ignore::deadband.kernel.errors.DeadbandWarning")]


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    folder, entries, sets = tmp_path_factory.mktemp("delft"), [], []
    for name, lines, epoch, _ in delfi_passes():
        sets += lines
        entries.append(
            {
                "file": str(DELFI / f"Delfi-C3_32789_{name}.csv"),
                "columns": {"time": 1, "frequency": 2},
                "units": {"frequency": "Hz"},
                "epoch": epoch,
                "link": "down",
                "orbit_sigma": [0.2, 2, 0.3, "km"],
            }
        )
    (folder / "delfi.tle").write_text("\n".join(sets))
    path = folder / "delft.toml"
    path.write_text('kind = "beacon"\nkernels = ["delfi.tle"]\nfrequency = "145.868 MHz"\nheight = "95 m"')
    return lambda chosen: sims.run(path, {"tracking": entries[chosen]})


def miss_km(solution):
    return np.linalg.norm(itrf(solution["latitude_deg"], solution["longitude_deg"], DELFT[2]) - itrf(*DELFT))


def test_one_pass_at_a_time(solve):
    results = [solve(slice(index, index + 1)) for index in range(30)]
    misses = [[miss_km(each) for each in result.summary["solutions"]] or [np.inf] for result in results]
    fixed = [index for index, result in enumerate(results) if not result.failed]
    claimed = np.array([results[index].summary["solutions"][0]["probability"] for index in fixed])
    right = np.array([np.argmin(misses[index]) == 0 for index in fixed])
    median = np.median([min(each) for each in misses])
    print(f"median {median:.1f} km; right in {right.sum()} of {len(fixed)}, claimed {claimed.sum():.1f}")
    print("surest wrong", claimed[~right].max(), "failed", [r.verdict for r in results if r.failed])
    assert median <= 8 and len(fixed) >= 27
    assert abs(right.sum() - claimed.sum()) < 2 * np.sqrt(np.sum(claimed * (1 - claimed)))
    assert claimed[~right].max() < 0.9


def test_all_passes_together(solve):
    result = solve(slice(None))
    best = result.summary["solutions"][0]
    print(miss_km(best), best["error_ellipse"])
    assert not result.failed and miss_km(best) <= 4.5 and best["probability"] > 0.999
