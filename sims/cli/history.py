from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from deadband.kernel.wording import counted, east_or_west
from deadband.sims.cli.console import AsJson, Kernels, print_json, print_table

if TYPE_CHECKING:
    from deadband.sims.analysis.neighbours.history import History

_HEADINGS = ("Time, UTC", "Kind", "Delta-v, m/s", "Drift, deg/d", "Inclination, deg")


def history(
    target: Annotated[str, typer.Argument(metavar="FILE", help="TLEs or OMMs; or an object in the kernels.")],
    name: Annotated[
        str | None, typer.Option("--object", metavar="NAME", help="One of the file's objects.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the history, as .png, .svg or .pdf.")
    ] = None,
    kernels: Kernels = None,
    as_json: AsJson = False,
) -> None:
    """Tell from its TLEs how a geostationary satellite is flown: slots, box, cycle and manoeuvres."""
    from dataclasses import asdict

    from deadband.sims.analysis.neighbours.history import analyse
    from deadband.sims.analysis.paths import load_targets
    from deadband.sims.analysis.selection import only
    from deadband.sims.products.plot_path import plot_path

    plot_path(plot, target, *kernels or [])
    pool, orbits = load_targets(target, kernels or [], name)
    reading = analyse(pool, only(orbits, f"{target} is to be read as one history"))
    if plot:
        from deadband.sims.analysis.neighbours.history_plot import write_history_plot

        write_history_plot(plot, reading)
    if as_json:
        print_json(asdict(reading.history))
    else:
        _print(reading.history)


def _print(found: "History") -> None:
    print(
        f"{found.name}, {_dates(vars(found))}: {counted(len(found.slots), 'slot')} and "
        f"{counted(len(found.maneuvers), 'manoeuvre')} in {counted(found.set_count, 'element set')}"
        + f", {found.bad_set_count} of them left out" * bool(found.bad_set_count)
        + "."
    )
    for each in sorted([*found.slots, *found.moves], key=lambda each: each["start_utc"]):
        if "longitude_deg" in each:
            print(f"\nAt {east_or_west(each['longitude_deg'], '.2f')}, {_dates(each)}")
            print_table(("", *row) for row in _slot_rows(each))
        else:
            ends = " to ".join(east_or_west(each[f"{end}_longitude_deg"], ".2f") for end in ("from", "to"))
            print(f"\nMoves from {ends} at {each['drift_deg_day']:+.2f} deg/d, {_dates(each)}")
    print()
    if found.maneuvers:
        print_table(map(_maneuver_row, found.maneuvers), _HEADINGS)
        print()
    least = found.least_delta_v_m_s
    print(
        f"Burns under {least['east_west']:.2g} m/s east-west or {least['north_south']:.2g} m/s north-south do not show."
    )
    for gap in found.gaps:
        unlisted = f" Burns of at least {gap['delta_v_m_s']:.2g} m/s in it cannot be dated." * bool(
            gap["delta_v_m_s"]
        )
        print(f"There is no set {_dates(gap)}.{unlisted}")


def _dates(span: dict[str, Any]) -> str:
    return f"from {span['start_utc'][:10]} to {span['stop_utc'][:10]}"


def _slot_rows(slot: dict[str, Any]) -> list[tuple[str, str]]:
    def keeping(key: str) -> str:
        days, yearly = slot["cycle_days"][key], float(slot["yearly_delta_v_m_s"][key])
        words: str = (
            (f"every {days:.1f} days, " if days else "") + f"{yearly:.3g} m/s a year"
            if yearly
            else "no burn shows"
        )
        unseen: float = slot["yearly_unseen_delta_v_m_s"][key]
        return words + f"; about {unseen:.2g} m/s a year more in burns that do not show" * (
            unseen > max(yearly / 4, 0.1)
        )

    (ex, ey), (ix, iy) = slot["eccentricity_vector"], slot["inclination_vector_deg"]
    box = slot["longitude_half_width_deg"], slot["latitude_half_width_deg"]
    return [
        ("Box", f"{box[0]:.3f} deg either side in longitude, and {box[1]:.3f} deg in latitude"),
        ("East-west", keeping("east_west")),
        ("North-south", keeping("north_south")),
        ("Eccentricity", f"about {slot['eccentricity_radius']:.6f} from ({ex:z.6f}, {ey:z.6f})"),
        ("Inclination", f"about {slot['inclination_radius_deg']:.3f} deg from ({ix:z.3f}, {iy:z.3f}) deg"),
    ]


def _maneuver_row(each: dict[str, Any]) -> list[str]:
    drift, plane = each["drift_change_deg_day"], each["inclination_change_deg"]
    return [
        each["time_utc"][:16],
        each["kind"],
        f"{each['delta_v_m_s']:12.3f}",
        f"{drift:+12.4f}" if drift else "",
        f"{plane:16.4f}" if plane else "",
    ]
