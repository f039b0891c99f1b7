"""The `stationkeeping` scenario: hold a satellite, or a fleet, in its box.

Without an orbit it starts with its mean longitude at the centre, its mean inclination zero but for the periodic
terms, and its drift and eccentricity as the strategy wants them. The end state keeps the cycle's phase, the
burns not yet flown and the failed thrusters. The next run carries the cycle on if its slot and strategy are the
same.
"""

from deadband.sims.kinds.stationkeeping.running import run
from deadband.sims.planning.stationkeeping.keys import Scenario

__all__ = ["Scenario", "run"]
