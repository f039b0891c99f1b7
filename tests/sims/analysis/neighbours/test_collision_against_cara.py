"""`deadband collision`, against Alfano's and NASA CARA's published cases, and closed forms."""

import json

import numpy as np
import pytest
from scipy.stats import ncx2

from deadband import sims
from deadband.kernel import DeadbandWarning
from deadband.kernel.collision.straight import disc_probability
from support import PUBLIC_DATA, deadband, needs_public_data
from support.files import edited
from support.neighbours import message

FOLDER = PUBLIC_DATA / "conjunction"
SPREAD = np.diag([100.0] * 3 + [1e-8] * 3)
FIRST = np.array([7e6, 0, 0, 0, 7546.0, 0])
CROSSING = message([(FIRST, SPREAD), (np.array([7e6 + 30, 0, 0, 0, 0, 7546.0]), SPREAD)], 10)


def solved(folder, text, **options):
    (folder / "a.cdm").write_text(text)
    return sims.collision_probability(folder / "a.cdm", **options)


@needs_public_data
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the risk goes on")
def test_every_published_case(tmp_path):
    published, ratios = json.loads((FOLDER / "cases.json").read_text()), {}
    for case in published["cases"]:
        objects = [
            (np.array(each["position_m"] + each["velocity_m_s"]), np.array(each["covariance"]))
            for each in case["objects"]
        ]
        found = solved(tmp_path, message(objects, case["hard_body_radius_m"]))
        expected = {each["method"]: each["value"] for each in case["expected"]}
        assert found.probability_2d == (
            pytest.approx(expected["2d"], rel=2e-4, abs=0) if case["recomputed_2d"] else None
        )
        if "monte-carlo" in expected:
            ratios[case["id"]] = expected["monte-carlo"], found.probability / expected["monte-carlo"]
    assert ratios.pop("alfano-2009-11")[1] == pytest.approx(0.00244 / 0.00333, rel=0.01)  # CARA's 3-D value
    assert len(ratios) == 55
    assert {
        name: ratio
        for name, (truth, ratio) in ratios.items()
        if abs(ratio - 1) > (0.05 if truth > 1e-5 else 0.1)
    } == {}
    for case in published["encounter_plane_cases"]:
        found = disc_probability(
            np.array(case["miss_m"]), np.array(case["sigma_m"]), case["hard_body_radius_m"]
        )
        assert found == pytest.approx(case["recomputed_2d"], rel=1e-4, abs=0)


@needs_public_data
def test_real_messages():
    ion = deadband(
        "collision", FOLDER / "cdm/orekit_ION_SCV8_vs_STARLINK_1233.txt", "--radius", "10 m", "--json"
    ).json
    assert ion["probability_2d"] == pytest.approx(0.0034965, rel=1e-3)  # Earth-fixed states
    slow = deadband("collision", FOLDER / "cdm/cara_worldview1_slow_2d_fails.cdm", "--json").json
    assert slow["probability"] == pytest.approx(1.506e-4, rel=0.05) and slow["probability_2d"] < 1e-20
    repaired = deadband("collision", FOLDER / "cdm/cara_non_positive_definite.cdm", "--json")
    assert repaired.json["probability"] < 1e-30 and "SECONDARY is not positive definite" in repaired.err
    kvn, xml = (
        deadband("collision", FOLDER / f"cdm/orekit_CDMExample1.{end}", "--radius", "20 m", "--json").json
        for end in ("txt", "xml")
    )
    assert kvn["probability"] == xml["probability"] > 0
    for path in (FOLDER / "cdm").iterdir():
        assert deadband("check", path).status == (2 if "CDM-" in path.name else 0)


@pytest.mark.filterwarnings("ignore:the risk goes on")
@pytest.mark.parametrize(("sigma", "miss"), [(10, 30), (500, 0), (0.1, 9.9), (2, 25)])
def test_a_fast_crossing_with_round_errors_has_a_closed_form(sigma, miss, tmp_path):
    spread = np.diag([sigma**2 / 2] * 3 + [1e-8 * sigma**2] * 3)
    found = solved(
        tmp_path,
        message([(FIRST, spread), (np.array([7e6 + miss, 0, 0, 0, 0, 7546.0]), spread)], 10),
        span="60 s",
    )
    exact = ncx2.cdf((10 / sigma) ** 2, 2, (miss / sigma) ** 2)
    assert found.probability_2d == pytest.approx(exact, rel=1e-5, abs=0)
    assert found.probability == pytest.approx(exact, rel=0.02, abs=0)


@pytest.mark.slow
def test_slot_mates_against_draws_through_hills_equations(tmp_path):
    n, radius, sigmas = 7.2921e-5, 42164.17e3, np.array([8, 30, 8, 6e-4, 6e-4, 6e-4])
    first, offset = np.array([radius, 0, 0, 0, n * radius, 0]), np.array([5, 20, 0, 0, -5 * n, 2e-3])
    spread = np.diag(sigmas**2 / 2)
    found = solved(tmp_path, message([(first, spread), (first + offset, spread)], 12), span="12 h")
    x, y, z, u, v, w = (offset + sigmas * np.random.default_rng(1).standard_normal((20_000, 6))).T[..., None]
    u, v, t = u / n + y, v / n - x, n * np.linspace(-43200, 43200, 200)
    radial = 4 * x + 2 * v + u * np.sin(t) - (3 * x + 2 * v) * np.cos(t)
    along = y - 2 * u - (6 * x + 3 * v) * t + (6 * x + 4 * v) * np.sin(t) + 2 * u * np.cos(t)
    touching = radial**2 + along**2 + (z * np.cos(t) + w / n * np.sin(t)) ** 2 < 12**2
    assert found.probability == pytest.approx(touching.any(axis=1).mean(), rel=0.06)


def test_a_negative_eigenvalue_is_named_and_repaired(tmp_path):
    with pytest.warns(DeadbandWarning, match="BODY . is not positive definite.*set to zero"):
        assert (
            0 < solved(tmp_path, edited(CROSSING, ("CT_R = 0", "CT_R = 150")), span="1 min").probability < 1
        )


@pytest.mark.parametrize("comment", ["HBR = 10", "hbr=0.01 [km]", "HBR = 10 m", "Hard body radius: 10 [m]"])
def test_the_radius_in_a_comment(comment, tmp_path):
    (tmp_path / "a.cdm").write_text(edited(CROSSING, ("HBR = 10 [m]", comment)))
    assert "radius is 10 m" in deadband("check", tmp_path / "a.cdm").out


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("COMMENT HBR = 10 [m]", "", "gives no hard-body radius"),
        ("HBR = 10 [m]", "HBR = NaN", "gives no hard-body radius"),
        ("HBR = 10 [m]", "HBR = -3", "cannot be negative"),
        ("CT_T = 100", "CT_T = NaN", "CT_T: this is required"),
        ("X = 7000\n", "X = 7000 [kg]\n", "line 10: X: the unit"),
        ("X = 7000\n", "X = 7000000\n", "no Earth orbit"),
        ("Y_DOT = 7.5", "Y_DOT = 17.5", "not on a closed orbit"),
        ("= OBJECT2", "= OBJECT1", "has OBJECT1, OBJECT1"),
        ("GCRF", "RTN", "REF_FRAME: the frame 'RTN'"),
        ("CDM_VERS", "OEM_VERS", "not a CCSDS CDM"),
    ],
)
def test_faults(old, new, said, tmp_path):
    (tmp_path / "a.cdm").write_text(edited(CROSSING, (old, new)))
    done = deadband("collision", tmp_path / "a.cdm")
    assert done.status == 2 and said in done.err
