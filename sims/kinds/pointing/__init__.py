"""The `pointing` scenario: tables for program track, and how far an antenna that follows TLEs is off.

The summary's `policies.NAME` has `max_error_deg`, `first_error_deg`, `tle_count`, `within_tolerance` and
`shortest_life_s`, which is null if every set is good to the end. A set that goes bad out of view is dated to
the next rise. On an ephemeris, `after-burn` makes a TLE at the start of each segment.
"""

from deadband.sims.kinds.pointing.results import run
from deadband.sims.kinds.pointing.schema import Scenario

__all__ = ["Scenario", "run"]
