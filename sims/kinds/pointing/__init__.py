"""The `pointing` scenario: tables for program track, and how far an antenna that follows TLEs is off."""

from deadband.sims.kinds.pointing.results import run
from deadband.sims.kinds.pointing.schema import Scenario

__all__ = ["Scenario", "run"]
