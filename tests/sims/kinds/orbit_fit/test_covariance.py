"""Sigmas against true errors, where the errors are not white. `python -m benchmarks covariance` takes all the days."""

import numpy as np
import pytest

from support import needs_public_data
from support.covariance import Gap, delfi_fit, delfi_trials, precise_gaps
from support.operations import LAST_PLAN, RANGING, step

pytestmark = pytest.mark.slow


@needs_public_data
def test_fits_of_delfi_c3_agree_and_predict_better_than_their_tles(tmp_path):
    """1 April has a pass that fits no orbit, and the fits about 9 April are those that agree least."""
    gaps, ours_hz, guess_hz, drags = zip(*delfi_trials(tmp_path, [2, 9, 12]), strict=True)
    assert (
        all(np.abs(gap.sigmas).max() < 3 for gap in gaps) and np.median([gap.of_sigma for gap in gaps]) > 0.2
    )
    assert np.less(ours_hz, guess_hz).all() and min(drags) > 0


@needs_public_data
def test_white_weights_are_far_too_sure_of_delfi_c3_and_say_so(tmp_path):
    one, other = (delfi_fit(tmp_path, [day], 10, weights="plain").summary for day in (9, 10))
    assert np.abs(Gap.between(one, other).sigmas).max() > 6
    assert any("takes them as white noise" in each for each in one["cautions"])


@needs_public_data
@pytest.mark.parametrize("name", ["C02", "J07"])
def test_fits_of_precise_geostationary_orbits_agree(tmp_path, name):
    assert all(np.abs(gap.sigmas).max() < 3 and gap.of_sigma > 0.15 for gap in precise_gaps(tmp_path, name))


@needs_public_data
def test_the_published_extremes_of_longer_and_shorter_arcs(tmp_path):
    (median,) = precise_gaps(tmp_path, "C59", edges_h=(0, 36, 72))
    (worst,) = precise_gaps(tmp_path, "C59", edges_h=(12, 24, 36))
    assert median.of_sigma > 0.09 and np.abs(worst.sigmas).max() < 3.5


def test_a_force_that_the_model_has_wrong_is_in_the_covariance(tmp_path):
    keys = {"kind": "orbit-fit", "orbit": {"file": LAST_PLAN}, "duration": "4 d"}
    squares = {"estimated": [], "plain": []}
    for seed in (3, 4):
        truth = {
            "simulation": {**RANGING, "seed": seed},
            "errors": {"radiation_coefficient": "10 %", "seed": seed},
        }
        for weights, found in squares.items():
            result = step(
                tmp_path,
                "fit",
                {**keys, **truth, "fit": {"weights": weights}},
                drop=["plots", "report", "netcdf", "tle", "oem"],
            )
            found.append(result.summary["true_error"]["chi_square"])
    assert 2 < np.mean(squares["estimated"]) < 12 and min(squares["plain"]) > 100
