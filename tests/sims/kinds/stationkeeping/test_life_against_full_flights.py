"""The life foretold from one year, against the day on which the whole flight runs dry."""

import pytest

from deadband import sims
from support import INPUTS
from support.keeping import far_ahead, keep
from support.scenarios import write

pytestmark = far_ahead
EAST_WEST_ONLY = {"errors": {}, "strategy__north_south": False, "slot__longitude_tolerance": "0.5 deg"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "keys", "manner"),
    [
        ("errors", {"errors": {}}, "in longitude and latitude"),
        ("wide-box", {"propellant": "200 kg"}, "with north-south burns from about 2034"),
        ("errors", EAST_WEST_ONLY | {"propellant": "4 kg"}, "in longitude only"),
        ("hybrid", {}, "in longitude and latitude"),
    ],
    ids=["chemical", "free years", "inclined", "hybrid"],
)
def test_one_year_foretells_the_day(name, keys, manner):
    year = keep(f"keeping/{name}", duration="1 yr", **keys).summary
    whole = keep(f"keeping/{name}", duration=f"{1.1 * year['life_years']} yr", **keys)
    assert "ran dry" in whole.verdict and manner in year["life_manner"]
    assert year["life_years"] == pytest.approx(whole.summary["life_years"], rel=0.02)
    assert year["limiting_feed"] == whole.summary["limiting_feed"]


def test_free_years_count():
    """Seven free years, and three crossings of the box; the third cannot be paid for. The flight lasts 20.9 years."""
    summary = keep("keeping/wide-box", strategy__name="deadband", duration="1 yr").summary
    assert summary["life_years"] == pytest.approx(20.9, rel=0.02)


def test_the_last_phases_manner_goes_on(tmp_path):
    """26 kg are left after the disposal, and the pull at 19.2 E takes 1.6 kg a year.

    As the figure of eight fills the box, the eccentricity takes a year and a half of that.
    """
    result = sims.run(
        write(tmp_path, {"kind": "disposal", "follows": str(INPUTS / "keeping" / "inclined.toml")})
    )
    assert result.summary["life_years"] == pytest.approx(8 + 26 / 1.6 - 1.5, abs=0.5)
    assert "kept in longitude only" in result.verdict and "needs a wider box" in result.verdict
