import sys
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from deadband.sims.cli.console import AsJson, Kernels, print_json, print_table

if TYPE_CHECKING:
    from deadband.sims.analysis.neighbours.screening import CloseApproach

_HEADINGS = (
    "Object",
    "Number",
    "Minima",
    "Closest, UTC",
    "Miss, km",
    "Radial",
    "Along",
    "Normal",
    "Speed, m/s",
    "Age, d",
)


def screen(
    target: Annotated[
        str, typer.Argument(help="A file of one orbit, or an object in the kernels or the catalogue.")
    ],
    against: Annotated[
        list[Path], typer.Option(metavar="FILE...", help="The catalogue: orbits in any format.")
    ],
    start: Annotated[str, typer.Option(metavar="TIME", help="The start of the window.")],
    stop: Annotated[str, typer.Option(metavar="TIME", help="The end of the window.")],
    within: Annotated[str | None, typer.Option(metavar="DISTANCE", help='By default "50 km".')] = None,
    kernels: Kernels = None,
    as_json: AsJson = False,
) -> None:
    """List the close approaches of one object to those in other files."""
    from dataclasses import asdict

    from deadband.sims.analysis.neighbours import query
    from deadband.sims.analysis.neighbours.screening import TLE_CAUTION
    from deadband.sims.analysis.paths import Subject, load_one_orbit

    in_catalogue = not kernels and not Path(target).exists() and not Path(target).suffix[1:].isalpha()
    pool, orbit = load_one_orbit(target, against if in_catalogue else kernels or [])
    found = query.screen(Subject(pool, orbit), against, start, stop, within)
    said = sys.stderr if as_json else sys.stdout
    print(found.verdict, file=said)
    if as_json:
        print_json(list(map(asdict, found.approaches)))
    elif found.approaches:
        print()
        print_table(map(_row, found.by_neighbour()), _HEADINGS)
        print()
    if found.rests_on_tles:
        print(TLE_CAUTION, file=said)


def with_each_file_flagged(arguments: list[str]) -> list[str]:
    """`--against a b`, as a shell's wildcard gives it, is `--against a --against b`."""
    spread: list[str] = []
    for word in arguments:
        follows_file = spread[-2:-1] == ["--against"] or (spread[-1:] and spread[-1].startswith("--against="))
        spread += (
            ["--against", word]
            if follows_file and not word.startswith("-") and _has_target(spread)
            else [word]
        )
    return spread


def _has_target(words: list[str]) -> bool:
    """Whether a word after the command's own is neither an option nor an option's value."""
    return any(
        not word.startswith("-") and (not before.startswith("-") or "=" in before or before == "--json")
        for before, word in pairwise(words)
    )


def _row(group: "list[CloseApproach]") -> list[str]:
    each = min(group, key=lambda one: one.distance_km)
    return [
        each.name,
        str(each.catalog_number or ""),
        str(sum(not one.at_edge for one in group)),
        each.time_utc[:19] + " (edge)" * each.at_edge,
        *(f"{km:z8.3f}" for km in (each.distance_km, each.radial_km, each.along_km, each.normal_km)),
        f"{each.relative_speed_m_s:10.2f}",
        "" if each.element_age_days is None else f"{each.element_age_days:6.1f}",
    ]
