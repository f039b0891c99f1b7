import sys
from typing import Annotated

import typer

from deadband.sims.cli.console import AsJson, Kernels, print_json


def tle(
    file: Annotated[
        str, typer.Argument(help="An ephemeris, OPM, end state or TLE; or an object in the kernels.")
    ],
    at: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Match the state at this time; by default the file's epoch."),
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="TIME", help="Fit the span from this time.")] = None,
    stop: Annotated[str | None, typer.Option(metavar="TIME", help="The end of that span.")] = None,
    station: Annotated[
        str | None, typer.Option(metavar="NAME", help="Make the pointing error from this station least.")
    ] = None,
    name: Annotated[
        str | None, typer.Option("--object", metavar="NAME", help="One object of the file; by default each.")
    ] = None,
    kernels: Kernels = None,
    as_json: AsJson = False,
) -> None:
    """Make a TLE from an orbit, at an instant or over a span, and say how well it fits."""
    from dataclasses import asdict

    from deadband.sims.analysis.paths import Subject, load_targets
    from deadband.sims.analysis.tle_fitting import fit_subject

    pool, orbits = load_targets(file, kernels or [], name)
    fits = [
        fit_subject(Subject(pool, orbit), at=at, start=start, stop=stop, station=station) for orbit in orbits
    ]
    if as_json:
        print_json(list(map(asdict, fits)))
        return
    for fit in fits:
        print(fit)
        where = "at the epoch" if start is None else f"at most, {fit.rms_misfit_km:.3f} km RMS"
        angle = fit.pointing_error_deg
        pointing = "" if angle is None else f"; {angle:.4f} deg from {station}"
        print(
            f"{fit.name}: misfit {fit.misfit_km:.3f} km and {fit.misfit_m_s:.3f} m/s {where}{pointing}",
            file=sys.stderr,
        )
