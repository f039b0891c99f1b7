"""CSV of positions, with or without velocities: a time, x, y, z, and optionally vx, vy, vz, object and frame."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from deadband.formats.base.content import Content
from deadband.formats.base.number_text import Cells, decimals, text_rows
from deadband.formats.base.output import inert_text, whole_file
from deadband.formats.base.state_rows import POSITION_PLACES, VELOCITY_PLACES, all_rows, warn_of_loss
from deadband.formats.base.table_text import headings_of, read_table
from deadband.formats.base.text import Source
from deadband.formats.ephemeris.state_columns import ephemerides_in, is_header
from deadband.kernel.orbits.ephemeris import Ephemeris, joined
from deadband.kernel.time import format_times

_INTELSAT_TITLE = re.compile(r"ECF Ephemeris for (.+?)(?: +/ +[-\d.]+ deg.*)?$", re.MULTILINE)


def recognise(source: Source) -> bool:
    return bool(headings_of(source, is_header))


def read(source: Source) -> Content:
    table = read_table(source, is_header)
    if title := _INTELSAT_TITLE.search("\n".join(table.titles)):
        return Content("Intelsat ECF table", list(ephemerides_in(table, name=title[1])))
    return Content("CSV of positions", list(ephemerides_in(table)))


def write(path: Path, ephemerides: Sequence[Ephemeris]) -> None:
    """Each ephemeris is already cut to what is usable, about the Earth, in a frame with no epoch."""
    with_mass = all(each.mass_kg is not None for ephemeris in ephemerides for each in ephemeris.segments)
    with whole_file(path) as temporary, temporary.open("w", encoding="utf-8", newline="\n") as file:
        file.write(
            f"time_utc,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s,{'mass_kg,' * with_mass}frame,segment,object\n"
        )
        for ephemeris in ephemerides:
            warn_of_loss("CSV", ephemeris, "covariances", "accelerations")
            file.writelines(_rows(ephemeris, with_mass))


def _rows(ephemeris: Ephemeris, with_mass: bool) -> Iterator[str]:
    segments, name = ephemeris.segments, inert_text(ephemeris.identity.name)
    name = '"{}"'.format(name.replace('"', '""')) if re.search('[",;]', name) else name
    tt, numbers = all_rows(segments)
    if with_mass:
        numbers = np.column_stack(
            [numbers, joined([each.mass_kg for each in segments if each.mass_kg is not None])]
        )
    endings = [f",{each.reference.axes},{number},{name}\n" for number, each in enumerate(segments, 1)]
    owners = np.repeat(np.arange(len(segments)), [len(each.tt) for each in segments])

    def parts(some: slice) -> list[str | Cells]:
        row: list[str | Cells] = [format_times(tt[some], "UTC", 6)]
        for places, column in zip(
            [POSITION_PLACES] * 3 + [VELOCITY_PLACES] * 3 + [6], numbers[some].T, strict=False
        ):
            row += [",", decimals(column, places)]
        return [*row, [endings[owner] for owner in owners[some].tolist()]]

    return text_rows(len(tt), parts)
