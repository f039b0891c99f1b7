"""The `propagate` scenario: fly an orbit forward or backward, through any burns that are given."""

from deadband.sims.kinds.propagate.running import run
from deadband.sims.kinds.propagate.schema import Scenario

__all__ = ["Scenario", "run"]
