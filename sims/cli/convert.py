from pathlib import Path
from typing import Annotated

import typer


def convert(
    origin: Annotated[Path, typer.Argument(metavar="IN", help="A file of any format.")],
    target: Annotated[
        Path,
        typer.Argument(
            metavar="OUT",
            help="Its ending chooses the format: .oem, .opm, .omm (add .xml for XML), .tle, .json, .csv, .bsp, "
            ".e, .i11, .nc, .toml; for tracking data .tdm or .csv.",
        ),
    ],
    name: Annotated[
        str | None, typer.Option("--object", metavar="NAME", help="One object of several.")
    ] = None,
    frame: Annotated[str | None, typer.Option(help="By default the input's own, or GCRF.")] = None,
    start: Annotated[str | None, typer.Option(metavar="TIME", help="For an OPM, its epoch.")] = None,
    stop: Annotated[str | None, typer.Option(metavar="TIME")] = None,
    step: Annotated[str | None, typer.Option(help='Seconds, or a time with its unit, as "10 min".')] = None,
    time_system: Annotated[
        str | None, typer.Option(help="Of an OEM or OPM; by default the input's, or UTC.")
    ] = None,
    ccsds_version: Annotated[str | None, typer.Option(help="1.0, 2.0 (the default) or 3.0.")] = None,
    naif_id: Annotated[int | None, typer.Option(help="The object's number in an SPK; negative.")] = None,
) -> None:
    """Write an orbit, tracking data, or a spacecraft, thruster or station file, in another format."""
    from deadband import sims

    written = sims.convert(
        origin,
        target,
        object=name,
        frame=frame,
        start=start,
        stop=stop,
        step=step if step is None or step.strip()[-1:].isalpha() else f"{step} s",
        time_system=time_system,
        ccsds_version=ccsds_version,
        naif_id=naif_id,
    )
    print(f"{target}: {written}")
