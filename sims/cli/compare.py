from pathlib import Path
from typing import Annotated

import typer

from deadband.sims.cli.console import AsJson, print_json, print_table


def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="The reference orbit, in any format.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="The orbit to measure against it.")],
    names: Annotated[
        list[str] | None,
        typer.Option(
            "--object", metavar="NAME", help="The object in both files; or give it twice, once for each."
        ),
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="TIME", help="By default, all that both cover.")
    ] = None,
    stop: Annotated[str | None, typer.Option(metavar="TIME")] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the differences over time, as .png, .svg or .pdf."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Give B less A in A's radial, along-track and normal directions."""
    from deadband import sims

    summary = sims.compare(first, second, object=names, start=start, stop=stop, plot=plot)
    if as_json:
        print_json(summary)
        return
    a, b = summary["objects"]
    print(f"{b} less {a}, {summary['start_utc']} to {summary['stop_utc']} UTC\n")
    labels = {"radial": "Radial", "along": "Along-track", "normal": "Normal", "position": "Distance"}
    rows = [
        (label, *(f"{summary[f'{measure}_{key}_km']:13.6f}" for measure in ("max", "rms")))
        for key, label in labels.items()
    ]
    print_table(rows, ("", "  Largest, km", "      RMS, km"))
    print(f"\nThe distance is largest at {summary['max_position_utc']} UTC.")
    print(f"It is least, {summary['min_position_km']:.6f} km, at {summary['min_position_utc']} UTC.")
