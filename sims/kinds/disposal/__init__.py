"""The `disposal` scenario: raise the orbit to a near-circular one above the geostationary protected region."""

from deadband.sims.kinds.disposal.running import run
from deadband.sims.kinds.disposal.schema import Scenario

__all__ = ["Scenario", "run"]
