"""A finished run."""

import copy
import importlib.metadata
import math
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.formats.base.output import file_stem
from deadband.kernel.errors import InputError, nearest_hint, recorded_warnings, warn
from deadband.kernel.orbits.lookup import named
from deadband.kernel.pool import Pool
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time import format_time
from deadband.sims.flight.feeds import feed_summary
from deadband.sims.flight.record import Flight
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import BaseScenario
from deadband.sims.scenario.kind_names import kind_of
from deadband.sims.scenario.outcome import Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame
    from xarray import Dataset


class Result:
    """`summary` is what summary.json holds. `failed` says that the study missed its aim, and `verdict` why.

    The tables, trajectory, pool and figures are made at first use, by the code that writes their files.
    """

    def __init__(
        self, scenario: BaseScenario, context: Context, outcome: Outcome, overrides: dict[str, Any]
    ) -> None:
        self._scenario, self._context, self._outcome = scenario, context, outcome
        self.failed = outcome.failed
        self.verdict = outcome.verdict
        self.summary: dict[str, Any] = _plain(
            {
                "kind": kind_of(context.document),
                "title": scenario.title or context.document.path.stem,
                "status": "failed" if outcome.failed else "done",
                "verdict": outcome.verdict,
                **flight_totals(outcome.flights),
                **outcome.summary,
                "version": importlib.metadata.version("deadband"),
                "inputs": [{"file": path.name, "sha256": sha} for path, sha in context.loader.hashes.items()],
                **({"overrides": overrides} if overrides else {}),
            }
        )

    @cached_property
    def burns(self) -> "DataFrame":
        """A row for each burn, with the columns of burns.csv."""
        from deadband.sims.products.data_frames import data_frame
        from deadband.sims.products.listing import burn_sheet

        self._warn_of_a_study("burns")
        return data_frame(burn_sheet(self._outcome.flights))

    @cached_property
    def tables(self) -> "dict[str, DataFrame]":
        """Each table, by the name of its CSV file. A study's runs are `tables["runs"]`."""
        from deadband.sims.products.data_frames import data_frame
        from deadband.sims.products.listing import all_sheets

        return {file_stem(sheet.name): data_frame(sheet) for sheet in all_sheets(self._outcome)}

    @cached_property
    def trajectory(self) -> "Dataset":
        """The variables of NAME.nc, indexed by `time`, and for a fleet by `satellite` too."""
        from deadband.sims.products.datasets import trajectory_dataset

        self._warn_of_a_study("trajectory")
        products = self._scenario.products
        return trajectory_dataset(self._outcome.flights, products.frame, products.step)

    @cached_property
    def pool(self) -> Pool:
        """All that the scenario loaded, with each satellite's flight in place of the orbit that it started from."""
        from deadband.sims.products.ephemerides import ephemeris_of_flight

        self._warn_of_a_study("orbits")
        flights, pool = self._outcome.flights, copy.copy(self._context.pool)
        names = [name for flight in flights for name in flight.identity.names]
        replaced = {id(orbit) for name in names for orbit in named(pool.orbits, name)}
        others = [orbit for orbit in pool.orbits if id(orbit) not in replaced]
        pool.orbits, pool._found = [*others, *map(ephemeris_of_flight, flights)], {}
        return pool

    @property
    def figure_names(self) -> list[str]:
        """What `figure` can draw."""
        return [file_stem(plot.name) for plot in self._outcome.plots]

    def figure(self, name: str) -> "Figure":
        """A new matplotlib figure of the plot that is written as `name`.png."""
        from deadband.sims.products.notebook import png_of
        from deadband.sims.products.plot_files import drawn_figure

        plots = dict(zip(self.figure_names, self._outcome.plots, strict=True))
        if (plot := plots.get(str(name).removesuffix(".png"))) is None:
            raise InputError(f"this run has no figure {name!r}. {nearest_hint(str(name), plots)}")
        figure = drawn_figure(plot)
        vars(figure)["_repr_png_"] = partial(png_of, figure)
        return figure

    def write(self, folder: str | Path) -> list[Path]:
        """Writes all the products or none, in place of those of an earlier run there. Returns their paths."""
        from deadband.formats.definitions.toml import toml_text
        from deadband.sims.products.folder import replace_products
        from deadband.sims.products.listing import product_writers

        text = self._context.document.text or toml_text(self._context.document.data)
        writers = product_writers(self._outcome, self.summary, self._scenario.products, text)
        inputs, progress = self._context.loader.hashes, self._context.progress
        with recorded_warnings(self.summary.setdefault("warnings", [])):
            paths = replace_products(Path(folder), writers, self.summary, inputs, progress)
        self.summary["products"] = [path.name for path in paths]
        return paths

    def __repr__(self) -> str:
        return f"<Result of {self.summary['title']!r}, {self.summary['status']}: {self.verdict}>"

    def _repr_html_(self) -> str:
        from deadband.sims.products.listing import all_sheets
        from deadband.sims.products.notebook import result_html

        tables = [file_stem(sheet.name) for sheet in all_sheets(self._outcome)]
        return result_html(self._outcome, self.summary, {"Tables": tables, "Figures": self.figure_names})

    def _warn_of_a_study(self, wanted: str) -> None:
        """An empty table of burns would pass for a flight that needed none."""
        if "study" in self.summary and not self._outcome.flights:
            warn(
                f'a study keeps the figures of its runs, in tables["runs"], but not their {wanted}; '
                'fly one run again with the override {"study.only": NUMBER}'
            )


def flight_totals(flights: list[Flight]) -> dict[str, Any]:
    """The summary keys that every kind with a flight shares. A kind's own keys take their place."""
    if not flights:
        return {}
    burns = [flown for flight in flights for flown in flight.burns]
    vehicles = [vehicle for flight in flights if (vehicle := flight.latest_vehicle)]
    return {
        "satellite": ", ".join(dict.fromkeys(flight.identity.name for flight in flights)),
        "start_utc": format_time(min(flight.trajectory.start for flight in flights)),
        "stop_utc": format_time(max(flight.trajectory.stop for flight in flights)),
        "delta_v_m_s": {"total": sum((flown.delta_v_m_s for flown in burns), 0.0)},
        "propellant_kg": sum((flown.burn.propellant_kg for flown in burns), 0.0),
        **({"propellant_left_kg": sum(each.propellant_kg for each in vehicles)} if vehicles else {}),
        **feed_summary(flights),
        "burn_count": len(burns),
        **({"sources": notes} if (notes := [note for flight in flights for note in flight.sources]) else {}),
        **(
            {"scale_factors": factors}
            if len(vehicles) == 1 and (factors := _scale_factors(vehicles[0]))
            else {}
        ),
        "models": flights[0].forces.summary(),
    }


def _scale_factors(vehicle: Vehicle) -> dict[str, Any]:
    return {
        name: {"factor": factor, "sigma": sigma} for name, (factor, sigma) in vehicle.scale_factors.items()
    }


def delta_v_parts(total_m_s: float, parts: dict[str, float]) -> dict[str, float]:
    """Where there are parts, `other` makes them add up to the total."""
    other = total_m_s - sum(parts.values())
    return {"total": total_m_s, **parts, **({"other": other if other > 1e-9 else 0.0} if parts else {})}


def _plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
