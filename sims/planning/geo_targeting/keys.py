"""The keys that relocation and disposal share."""

from dataclasses import replace

from deadband.formats.schema.fields import Longitude
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.earth.bodies import Bodies
from deadband.sims.scenario.burn_rules import BurnRuleKeys


class MoveKeys(BurnRuleKeys):
    from_longitude: Longitude | None = None
    """Starts at rest there at `start`, in place of [orbit]."""
    turn_to_burn: bool = False
    """True lets the spacecraft turn to aim any thruster, where that saves propellant. The turn is taken as free."""

    def burn_rules(self, bodies: Bodies) -> BurnRules:
        return replace(super().burn_rules(bodies), turns_freely=self.turn_to_burn)
