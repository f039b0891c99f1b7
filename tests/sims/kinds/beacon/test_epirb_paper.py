"""The error study of Ahn and Kim: its findings, at the size that an independent check of it gave."""

import pytest

from support import deadband


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("epirb")
    done = deadband("run", "epirb", "--out", folder, "--json")
    assert done.status == 0 and (done.json["fix_count"], done.json["no_fix_count"]) == (4 * 17 * 6, 0)
    assert {"fixes.csv", "by-sampling.csv", "drift.png", "misses.png"} <= {
        path.name for path in folder.iterdir()
    }
    return done.json


def errors(rows, *keys):
    return {tuple(row[key] for key in keys): row["error_rms_km"] for row in rows}


def test_error_is_proportional_to_drift_and_blind_to_offset(study):
    error = errors(study["by_drift"], "drift", "offset_hz", "noise")
    assert error[1e-8, 0, 0] == pytest.approx(10 * error[1e-9, 0, 0], rel=0.01)
    assert error[1e-9, 2000, 0] == pytest.approx(error[1e-9, 0, 0], rel=1e-3)
    assert error[1e-9, 0, 0.03] > error[1e-9, 0, 0]


def test_error_is_least_for_centred_data(study):
    assert min(study["by_part"], key=lambda row: row["error_rms_km"])["part"] == "centred"


def test_error_is_of_the_checked_size_and_not_the_printed_one(study):
    for (drift, _), error in errors(study["by_beacon"], "drift", "beacon").items():
        assert 0.11 <= round(error * 1e-9 / drift, 2) <= 0.21
