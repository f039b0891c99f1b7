"""The `maneuver` scenario: target one burn or a sequence, and fly it with the whole spacecraft model.

In the summary, each of `burns` has the goals wanted and reached, the `change` of each element, the `coarse`
estimate, the `fine` states at ignition, at the end of thrust and without thrust, the phasing and the
violations. iterations.csv has the size and miss at each iteration.

The ignition `node` is the first crossing of the target plane at which the thrusters can make the burn, and a
longitude is searched for up to a year. An event too soon for a centred burn is passed over. Unless the ignition
is a stated time, each thruster waits for its restart delay, and of two that cost the same, the one ready first
fires.
"""

from deadband.sims.kinds.maneuver.schema import Scenario
from deadband.sims.kinds.maneuver.sequence import run

__all__ = ["Scenario", "run"]
