"""Hundreds of drawn station-keeping cases, each judged from its files: python -m benchmarks.drawn [COUNT [FIRST]]"""

import sys
from collections import defaultdict

import numpy as np

from benchmarks._measure import ROOT, report


def main(count: int = 400, first: int = 0) -> None:
    sys.path.insert(0, str(ROOT / "tests"))
    import conftest  # noqa: F401  keeps astropy off the network

    from support.drawn import drawn
    from support.flight_judge import judged

    passed, untrue, ratios = 0, 0, defaultdict(list)
    for case in map(drawn, range(first, first + count)):
        judgement = judged(case)
        passed, untrue = passed + (not judgement.faults), untrue + (not judgement.is_true)
        ratios[case.family].append(judgement.cost_ratio)
        if judgement.faults:
            faults = ", ".join(judgement.faults)
            print(
                f"seed {case.seed}, {case.family}, cost {judgement.cost_ratio:.2f}: {faults}. {judgement.verdict}"
            )
    for family, own in ratios.items():
        report(f"{family}: propellant over the analytic figure, median", float(np.median(own)))
    report(f"Of {count} cases, per cent that pass", 100 * passed / count, least=99.5)
    report("Verdicts that the files belie", untrue, most=1)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
