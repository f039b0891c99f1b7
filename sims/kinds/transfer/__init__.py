"""The `transfer` scenario: from the launcher's injection orbit to a geostationary slot.

In the summary, `delta_v_m_s` sums the rows of burns.csv, `thrust_delta_v_m_s` is by the rocket equation, and
`loss_m_s` is that less `floor_delta_v_m_s`. `arrival` has the final elements, and the largest offsets in a
further day of coasting. A backup's cost is that of the whole new plan against the old, and can be slightly
negative, since the nominal plan also values time.
"""

from deadband.sims.kinds.transfer.flying import run
from deadband.sims.kinds.transfer.schema import Scenario

__all__ = ["Scenario", "run"]
