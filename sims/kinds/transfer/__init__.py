"""The `transfer` scenario: from the launcher's injection orbit to a geostationary slot."""

from deadband.sims.kinds.transfer.flying import run
from deadband.sims.kinds.transfer.schema import Scenario

__all__ = ["Scenario", "run"]
