"""Scenarios and their products. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING

from deadband.kernel.lazy import lazy_names

if TYPE_CHECKING:
    from deadband.sims.analysis.events.calendar import SunEvent
    from deadband.sims.analysis.events.query import find_events
    from deadband.sims.analysis.neighbours.collision import Collision, collision_probability
    from deadband.sims.analysis.neighbours.history import History
    from deadband.sims.analysis.neighbours.query import find_approaches
    from deadband.sims.analysis.neighbours.screening import CloseApproach
    from deadband.sims.analysis.passes import Pass, find_passes
    from deadband.sims.analysis.sighting import describe_state
    from deadband.sims.analysis.tle_fitting import TleFit, fit_tle
    from deadband.sims.commands.check import check
    from deadband.sims.commands.compare import compare
    from deadband.sims.commands.convert import convert
    from deadband.sims.commands.examples import copy_example, list_examples
    from deadband.sims.commands.history import read_history
    from deadband.sims.products.result import Result
    from deadband.sims.runner import run

__all__ = [
    "CloseApproach",
    "Collision",
    "History",
    "Pass",
    "Result",
    "SunEvent",
    "TleFit",
    "check",
    "collision_probability",
    "compare",
    "convert",
    "copy_example",
    "describe_state",
    "find_approaches",
    "find_events",
    "find_passes",
    "fit_tle",
    "list_examples",
    "read_history",
    "run",
]
__getattr__ = lazy_names(
    __name__,
    {
        "CloseApproach": "analysis.neighbours.screening",
        "Collision": "analysis.neighbours.collision",
        "History": "analysis.neighbours.history",
        "Pass": "analysis.passes",
        "Result": "products.result",
        "SunEvent": "analysis.events.calendar",
        "TleFit": "analysis.tle_fitting",
        "check": "commands.check",
        "collision_probability": "analysis.neighbours.collision",
        "compare": "commands.compare",
        "convert": "commands.convert",
        "copy_example": "commands.examples",
        "describe_state": "analysis.sighting",
        "find_approaches": "analysis.neighbours.query",
        "find_events": "analysis.events.query",
        "find_passes": "analysis.passes",
        "fit_tle": "analysis.tle_fitting",
        "list_examples": "commands.examples",
        "read_history": "commands.history",
        "run": "runner",
    },
)
