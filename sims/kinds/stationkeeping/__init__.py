"""The `stationkeeping` scenario: hold a satellite, or a fleet, in its box."""

from deadband.sims.kinds.stationkeeping.running import run
from deadband.sims.planning.stationkeeping.keys import Scenario

__all__ = ["Scenario", "run"]
