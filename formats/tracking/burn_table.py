"""The burns of a run's burns.csv, as planned burns."""

import numpy as np

from deadband.formats.base.table_text import headings_of, read_table
from deadband.formats.base.tabular import find_column
from deadband.formats.base.text import Source
from deadband.kernel.arrays import as_vector
from deadband.kernel.constants import YEAR
from deadband.kernel.orbits.snapshot import PlannedBurn

_MOST_KM_S = 20.0


def is_burn_table(source: Source) -> bool:
    return bool(headings_of(source, _is_header))


def read_burns(source: Source) -> dict[str, list[PlannedBurn]]:
    """By satellite, which is "" where the table names none."""
    if "\n" not in source.text.strip():  # the headings alone, from a run with no burns
        return {}
    table, found = read_table(source, _is_header), dict[str, list[PlannedBurn]]()
    column = table.require("start")
    starts = table.times(column._replace(heading="_".join(("time", *column.rest))))
    seconds = table.quantities(table.require("duration"), "s")
    parts = [table.quantities(table.require(f"dv_{axis}"), "km/s") for axis in ("radial", "along", "normal")]
    spent = table.quantities(own, "kg", blank=0.0) if (own := table.find("propellant")) else 0 * seconds
    names, thrusters, purposes = (
        table.texts(own) if (own := table.find(name)) else [""] * len(starts)
        for name in ("satellite", "thrusters", "purpose")
    )
    for row, delta_v in enumerate(np.column_stack(parts)):
        if not (0 <= seconds[row] < YEAR and spent[row] >= 0 and np.abs(delta_v).max() < _MOST_KM_S):
            raise table.error("the duration, delta-v or propellant is negative or absurdly large", row)
        found.setdefault(names[row], []).append(
            PlannedBurn(
                start=float(starts[row]),
                duration_s=float(seconds[row]),
                mass_change_kg=-float(spent[row]),
                frame="RTN",
                delta_v_km_s=as_vector(delta_v),
                comments=(f"Thrusters: {thrusters[row]}", f"Purpose: {purposes[row]}"),
            )
        )
    return found


def _is_header(cells: list[str]) -> object:
    return find_column(cells, "dv_along")
