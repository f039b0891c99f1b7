"""Scenarios and their products. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING

from deadband.kernel.lazy import lazy_names

if TYPE_CHECKING:
    from deadband.sims.analysis.events.calendar import SunEvent
    from deadband.sims.analysis.events.query import find_events
    from deadband.sims.analysis.passes import Pass, find_passes
    from deadband.sims.analysis.tle_fitting import TleFit, fit_tle
    from deadband.sims.products.result import Result
    from deadband.sims.runner import run

__all__ = ["Pass", "Result", "SunEvent", "TleFit", "find_events", "find_passes", "fit_tle", "run"]
__getattr__ = lazy_names(
    __name__,
    {
        "Pass": "analysis.passes",
        "Result": "products.result",
        "SunEvent": "analysis.events.calendar",
        "TleFit": "analysis.tle_fitting",
        "find_events": "analysis.events.query",
        "find_passes": "analysis.passes",
        "fit_tle": "analysis.tle_fitting",
        "run": "runner",
    },
)
