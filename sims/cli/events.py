import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from deadband.sims.cli.console import AsJson, Kernels, in_degrees, print_json, print_table

if TYPE_CHECKING:
    from deadband.sims.analysis.events.calendar import SunEvent

_SEASON_HEADINGS = ("Season", "First day", "Last day", "Longest day", "Longest, min", "Umbra, min", "")
_HEADINGS = ("Event", "Start, UTC", "Peak", "Stop", "Duration, min", "Umbra, min", "Depth", "")


def events(
    target: Annotated[
        str, typer.Argument(help='An object in the kernels, a file of one orbit, or a slot such as "25.8 E".')
    ],
    start: Annotated[str, typer.Option(metavar="TIME", help="The start of the window.")],
    stop: Annotated[str, typer.Option(metavar="TIME", help="The end of the window.")],
    station: Annotated[
        str | None, typer.Option(metavar="NAME", help="List the Sun outages there too.")
    ] = None,
    beamwidth: Annotated[
        str | None,
        typer.Option(metavar="ANGLE", help="The full width of its beam; a bare number is degrees."),
    ] = None,
    dish: Annotated[
        str | None,
        typer.Option(metavar="LENGTH", help="Its diameter; with --frequency, in place of --beamwidth."),
    ] = None,
    frequency: Annotated[str | None, typer.Option(metavar="QUANTITY", help='As "12 GHz".')] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the calendar, as .png, .svg or .pdf.")
    ] = None,
    kernels: Kernels = None,
    as_json: AsJson = False,
) -> None:
    """List a satellite's eclipses by the Earth and the Moon, and its Sun outages at a station."""
    from deadband.formats import load
    from deadband.sims.analysis.events.plot import write_calendar_plot
    from deadband.sims.analysis.events.query import is_slot, search_calendar
    from deadband.sims.analysis.paths import load_one_orbit
    from deadband.sims.products.plot_path import plot_path

    plot_path(plot)
    orbit: Any
    if is_slot(target) and not Path(target).is_file():
        pool = load(*kernels or [])
        orbit = pool.find_orbit(target) or target
    else:
        pool, orbit = load_one_orbit(target, kernels or [])
    calendar = search_calendar(pool, orbit, start, stop, station, in_degrees(beamwidth), dish, frequency)
    if plot:
        write_calendar_plot(plot, calendar)
    print(calendar.verdict, file=sys.stderr if as_json else sys.stdout)
    if as_json:
        print_json(list(map(vars, calendar.events)))
        return
    for rows, headings in (
        (list(map(_season_row, calendar.seasons)), _SEASON_HEADINGS),
        (list(map(_row, calendar.events)), _HEADINGS),
    ):
        if rows:
            print()
            print_table(rows, headings)


def _season_row(season: dict[str, Any]) -> list[str]:
    return [
        *(str(season[key]) for key in ("season", "first_day", "last_day", "longest_day")),
        *(f"{season[key]:5.1f}" for key in ("longest_min", "longest_umbra_min")),
        "may run past the window" if season["cut"] else "",
    ]


def _row(each: "SunEvent") -> list[str]:
    return [
        each.kind,
        each.start_utc[:19],
        each.peak_utc[11:19],
        each.stop_utc[11:19],
        f"{each.duration_s / 60:5.1f}",
        f"{each.umbra_duration_s / 60:5.1f}" if each.umbra_duration_s else "",
        f"{each.depth:6.1%}",
        "cut by the window" if each.cut else "",
    ]
