"""The `stationkeeping` scenario: hold a satellite, or a fleet, in its box."""

from deadband.sims.stationkeeping.running import run
from deadband.sims.stationkeeping.scenario import Scenario

__all__ = ["Scenario", "run"]
