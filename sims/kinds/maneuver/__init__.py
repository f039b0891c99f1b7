"""The `maneuver` scenario: target one burn or a sequence, and fly it with the whole spacecraft model."""

from deadband.sims.kinds.maneuver.schema import Scenario
from deadband.sims.kinds.maneuver.sequence import run

__all__ = ["Scenario", "run"]
