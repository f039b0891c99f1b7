"""The `relocation` scenario: start a drift, coast in a circular orbit clear of GEO, and stop in the new slot.

A move too short for a coast is planned as one set of burns. The inclination is brought to zero if on arrival it
would exceed half of `latitude_tolerance` and come within 0.03 deg of it.
"""

from deadband.sims.kinds.relocation.running import run
from deadband.sims.kinds.relocation.schema import Scenario

__all__ = ["Scenario", "run"]
