from typing import Annotated

import typer

from deadband.sims.cli.console import AsJson, Kernels, print_json, print_table


def state(
    target: Annotated[
        str, typer.Argument(help="An object by name or number, a station, SUN, MOON, or a file of one orbit.")
    ],
    at: Annotated[str, typer.Option(metavar="TIME", help="UTC, unless it names a scale or an offset.")],
    frame: Annotated[str, typer.Option(help="GCRF, EME2000, MOD, TOD, TEME or ITRF.")] = "GCRF",
    observer: Annotated[str, typer.Option(metavar="NAME", help="A station or another object.")] = "EARTH",
    kernels: Kernels = None,
    as_json: AsJson = False,
) -> None:
    """Give a position and velocity at one time."""
    from deadband.sims.analysis.sighting import describe_state, load_target

    found = describe_state(*load_target(target, kernels or []), at, frame=frame, observer=observer)
    if as_json:
        print_json(found)
        return
    print(f"{found['target']} from {found['observer']} at {found['time_utc']} UTC, in {found['frame']}")
    rows = [
        ("Position", ", ".join(f"{part:z.6f}" for part in found["position_km"]) + " km"),
        ("Velocity", ", ".join(f"{part:z.9f}" for part in found["velocity_km_s"]) + " km/s"),
    ]
    for label, key, text in (
        ("Range", "range_km", "{:z.6f} km"),
        ("Range rate", "range_rate_km_s", "{:z.9f} km/s"),
        ("Azimuth", "azimuth_deg", "{:.4f} deg"),
        ("Elevation", "elevation_deg", "{:.4f} deg"),
        ("Longitude", "longitude_deg", "{:.5f} deg"),
        ("Latitude", "latitude_deg", "{:.5f} deg"),
        ("Height", "height_km", "{:.3f} km"),
    ):
        if key in found:
            rows.append((label, text.format(found[key])))
    print_table(rows)
