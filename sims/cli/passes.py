import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from deadband.sims.cli.console import AsJson, Kernels, in_degrees, print_json, print_table

if TYPE_CHECKING:
    from deadband.sims.analysis.passes import Pass

_HEADINGS = ("Rise, UTC", "Az", "Top, UTC", "Az", "El, deg", "Set, UTC", "Az", "Duration, s")


def passes(
    target: Annotated[
        str, typer.Argument(help="An object in the kernels, SUN, MOON, or a file of one orbit.")
    ],
    station: Annotated[str, typer.Option(metavar="NAME", help="A shipped station, or one in the kernels.")],
    start: Annotated[str, typer.Option(metavar="TIME", help="The start of the window.")],
    stop: Annotated[str, typer.Option(metavar="TIME", help="The end of the window.")],
    min_elevation: Annotated[
        str | None,
        typer.Option(metavar="ANGLE", help="In place of the station's own; a bare number is degrees."),
    ] = None,
    refraction: Annotated[
        bool, typer.Option("--refraction", help="Use elevations as the air bends radio.")
    ] = False,
    frequency: Annotated[
        str | None,
        typer.Option(metavar="QUANTITY", help='Give the Doppler shift of this carrier, as "437 MHz".'),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the passes in the sky, as .png, .svg or .pdf.")
    ] = None,
    kernels: Kernels = None,
    as_json: AsJson = False,
) -> None:
    """List when a satellite rises, tops and sets at a station."""
    from dataclasses import asdict

    from deadband.formats import load
    from deadband.sims.analysis.passes import read_frequency, search_sky
    from deadband.sims.analysis.paths import Subject, is_luminary, load_one_orbit, sky_object
    from deadband.sims.products.plot_path import plot_path

    plot_path(plot)
    min_elevation = in_degrees(min_elevation)
    frequency_hz = read_frequency(frequency)
    if is_luminary(target):
        pool = load(*kernels or [])
        orbit = sky_object(pool, target)
    else:
        pool, orbit = load_one_orbit(target, kernels or [])
    sky = search_sky(Subject(pool, orbit), station, start, stop, min_elevation, refraction)
    found = sky.passes(frequency_hz)
    if plot:
        sky.write_plot(plot)
    print(sky.verdict, file=sys.stderr if as_json else sys.stdout)
    if as_json:
        print_json(list(map(asdict, found)))
    elif found:
        print()
        print_table(map(_row, found), (*_HEADINGS, *(["Doppler, Hz"] if frequency else [])))


def _row(each: "Pass") -> list[str]:
    def azimuth(degrees: float | None) -> str:
        return "" if degrees is None else f"{round(degrees, 1) % 360:5.1f}"

    return [
        each.rise_utc[:-2] if each.rise_utc else "already up",
        azimuth(each.rise_azimuth_deg),
        each.culmination_utc[:-2],
        azimuth(each.culmination_azimuth_deg),
        f"{each.max_elevation_deg:5.2f}",
        each.set_utc[:-2] if each.set_utc else "still up",
        azimuth(each.set_azimuth_deg),
        f"{each.duration_s:.1f}",
        *(
            []
            if each.max_doppler_hz is None
            else [f"{each.max_doppler_hz:+.0f} to {each.min_doppler_hz:+.0f}"]
        ),
    ]
