"""The `transfer` scenario: from the launcher's injection orbit to a geostationary slot."""

from deadband.sims.transfer.flying import run
from deadband.sims.transfer.schema import Scenario

__all__ = ["Scenario", "run"]
