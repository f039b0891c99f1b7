"""A flown transfer: the lengths of GSAT-8's first two apogee burns, as ISRO gave them."""

import pytest

from deadband import sims
from support import INPUTS
from support.scenarios import flight_of


def test_the_burns_last_as_long_as_isros():
    result = sims.run(INPUTS / "gsat-8.toml")
    minutes = [(flown.burn.stop - flown.burn.start) / 60 for flown in flight_of(result).burns]
    assert not result.failed and minutes == pytest.approx([95, 35.8], rel=0.03)
    assert minutes == pytest.approx([96.7, 36.6], abs=0.06)
