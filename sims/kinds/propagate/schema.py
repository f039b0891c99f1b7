"""The keys of a `propagate` scenario."""

from deadband.sims.scenario.keys import TimedScenario
from deadband.sims.scenario.schedule import ScheduledBurn


class Scenario(TimedScenario):
    burn: tuple[ScheduledBurn, ...] = ()
    """Burns that are given, once or repeating."""
