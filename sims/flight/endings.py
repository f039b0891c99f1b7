"""The ways in which a flight ends short of its aim."""

from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.spacecraft.model import Spacecraft, Vehicle
from deadband.kernel.time import format_time
from deadband.kernel.wording import told_apart


class MissedAim(Exception):
    """The study cannot reach its aim. The message is the verdict."""


class CameDown(MissedAim):
    def __init__(self, name: str, tt: float) -> None:
        super().__init__(f"{name} comes down at {format_time(tt)} UTC.")


class RanDry(MissedAim):
    def __init__(self, name: str, burn: Burn, vehicle: Vehicle, feed: str) -> None:
        self.tt, self.feed, self.left_kg = burn.start, feed, max(vehicle.feeds_kg[feed], 0.0)
        self.needed_kg, self.propellant = burn.by_feed_kg[feed], propellant_words(vehicle.spacecraft, feed)
        needed, left = told_apart(self.needed_kg, self.left_kg)
        super().__init__(
            f"{name} has too little {self.propellant} for the burn at {format_time(burn.start)} UTC: "
            f"it needs {needed} kg, and {left} kg is left."
        )


def propellant_words(design: Spacecraft, feed: str) -> str:
    """Names the feed, where there is more than one."""
    return f"propellant in {feed}" if len(design.feeds) > 1 else "propellant"
