"""A finished run."""

import importlib.metadata
import math
from pathlib import Path
from typing import Any

import numpy as np

from deadband.kernel.errors import recorded_warnings
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time import format_time
from deadband.sims.flight.feeds import feed_summary
from deadband.sims.flight.record import Flight
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import BaseScenario
from deadband.sims.scenario.kind_names import kind_of
from deadband.sims.scenario.outcome import Outcome


class Result:
    """`summary` is what summary.json holds. `failed` says that the study missed its aim, and `verdict` why."""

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

    def write(self, folder: str | Path) -> list[Path]:
        """Writes all the products or none, in place of those of an earlier run there. Returns their paths."""
        from deadband.sims.products.folder import replace_products
        from deadband.sims.products.listing import product_writers

        writers = product_writers(
            self._outcome, self.summary, self._scenario.products, self._context.document.text
        )
        inputs, progress = self._context.loader.hashes, self._context.progress
        with recorded_warnings(self.summary.setdefault("warnings", [])):
            paths = replace_products(Path(folder), writers, self.summary, inputs, progress)
        self.summary["products"] = [path.name for path in paths]
        return paths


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
