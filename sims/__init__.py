"""Scenarios and their products. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING

from deadband.kernel.lazy import lazy_names

if TYPE_CHECKING:
    from deadband.sims.queries.passes import Pass, find_passes
    from deadband.sims.queries.tle_fitting import TleFit, fit_tle
    from deadband.sims.result import Result
    from deadband.sims.runner import run

__all__ = ["Pass", "Result", "TleFit", "find_passes", "fit_tle", "run"]
__getattr__ = lazy_names(
    __name__,
    {
        "Pass": "queries.passes",
        "Result": "result",
        "TleFit": "queries.tle_fitting",
        "find_passes": "queries.passes",
        "fit_tle": "queries.tle_fitting",
        "run": "runner",
    },
)
