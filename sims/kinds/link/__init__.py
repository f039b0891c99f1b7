"""The `link` scenario: a radio link's budget, as one table and along a satellite's passes."""

from deadband.sims.kinds.link.results import run
from deadband.sims.kinds.link.schema import Scenario

__all__ = ["Scenario", "run"]
