"""Scenarios and their products. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING

from deadband.kernel.lazy import lazy_names

if TYPE_CHECKING:
    from deadband.sims.result import Result
    from deadband.sims.runner import run

__all__ = ["Result", "run"]
__getattr__ = lazy_names(__name__, {"Result": "result", "run": "runner"})
