"""Whole commands, from the shell's point of view.

`python -m benchmarks.commands FOLDER` also times the checkout in that folder, turn about with this one.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks._measure import best_of_three, deadband, report


def main(other: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Each checkout starts with no compiled code and no list of fonts.
        checkouts = [
            {"DEADBAND_CACHE_DIR": str(folder / f"code-{n}"), "MPLCONFIGDIR": str(folder / f"fonts-{n}")}
            for n in range(2 if other else 1)
        ]
        if other:
            (folder / "deadband").symlink_to(Path(other).resolve())
            checkouts[1]["PYTHONPATH"] = name

        def compare(label: str, example: str, repeats: int, most: float) -> None:
            turns = [
                [deadband("run", example, "--out", folder / example, **each).seconds for each in checkouts]
                for _ in range(repeats)
            ]
            ours, *others = map(min, zip(*turns, strict=True))
            report(f"deadband run {example}{label}, s", ours)
            for theirs in others:
                report(f"  over the other checkout's {theirs:.3g} s", ours / theirs, most=most)

        compare(", the first time", "korsat", 1, most=0.75)
        compare("", "starter", 3, most=0.5)
        compare("", "mission", 2, most=0.5)
        query = ("KORSAT", "--at", "1989-08-01", "--frame", "ITRF", "-k", folder / "korsat" / "KORSAT.oem")
        report(
            "deadband state, in ITRF from KORSAT's OEM, s", best_of_three("state", *query).seconds, most=1.5
        )
    report("deadband --help, s", best_of_three("--help").seconds, most=0.3)


if __name__ == "__main__":
    main(*sys.argv[1:])
