from pathlib import Path
from typing import Annotated

import typer

from deadband.sims.cli.console import AsJson, print_json, print_table


def collision(
    file: Annotated[Path, typer.Argument(help="A CCSDS CDM, in KVN or XML.")],
    radius: Annotated[
        str | None,
        typer.Option(metavar="LENGTH", help="Of both objects together, in place of the message's own."),
    ] = None,
    span: Annotated[
        str | None,
        typer.Option(metavar="DURATION", help="Either side of the approach; by default the one encounter."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Give the probability of collision from a conjunction message."""
    from dataclasses import asdict

    from deadband.sims.analysis.neighbours.collision import collision_probability

    found = collision_probability(file, radius=radius, span=span)
    if as_json:
        print_json(asdict(found))
        return
    flat, stated = found.probability_2d, found.stated_probability
    print(f"The probability that {' and '.join(found.objects)} collide is {found.probability:.3g}.\n")
    print_table(
        [
            ("Method", f"{found.method}, from {found.span_s[0]:.0f} to {found.span_s[1]:+.0f} s"),
            ("Closest approach", f"{found.time_utc} UTC"),
            ("Miss", f"{1000 * found.distance_km:,.1f} m at {found.relative_speed_m_s:.5g} m/s"),
            ("Hard-body radius", f"{found.radius_m:g} m, from {'--radius' if radius else 'the message'}"),
            (
                "By the 2-D formula",
                "none, as there is no relative velocity" if flat is None else f"{flat:.3g}",
            ),
            *([] if stated is None else [("By the sender", f"{stated:.3g}")]),
        ]
    )
