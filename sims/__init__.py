"""Scenarios and their products. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING

from deadband.kernel.lazy import lazy_names

if TYPE_CHECKING:
    from deadband.sims.passes import Pass, find_passes
    from deadband.sims.result import Result
    from deadband.sims.runner import run
    from deadband.sims.tle_fitting import TleFit, fit_tle

__all__ = ["Pass", "Result", "TleFit", "find_passes", "fit_tle", "run"]
__getattr__ = lazy_names(
    __name__,
    {
        "Pass": "passes",
        "Result": "result",
        "TleFit": "tle_fitting",
        "find_passes": "passes",
        "fit_tle": "tle_fitting",
        "run": "runner",
    },
)
