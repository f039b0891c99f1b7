"""The `relocation` scenario: start a drift, coast in a circular orbit clear of GEO, and stop in the new slot."""

from deadband.sims.kinds.relocation.running import run
from deadband.sims.kinds.relocation.schema import Scenario

__all__ = ["Scenario", "run"]
