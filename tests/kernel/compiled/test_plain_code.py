"""Without the vector instructions, or without any compiler, a flight ends in the same place."""

import json
import math
import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from deadband.kernel.compiled.trigonometry import cosine_and_sine

FLIGHT = """
import sys
import numpy as np
from deadband import formats
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.propagator import propagate
field = formats.load().gravity_fields["EGM2008"]
extras = dict(solid_tides=True, relativity=True, moon_shadow=True)
forces = Forces(gravity=field, degree=9, radiation_area_m2=0.02, drag_area_m2=0.02, **extras)
end = propagate(forces, 6e8, np.array([6900.0, 0, 0, 0, 5, 5.7]), 6e8 + 6000).states(6e8 + 5990).tolist()
"""
REPORT = "\nassert 'deadband.kernel.compiled.plain_lanes' in sys.modules; print(end)"
BREAK_VECTORS = "from llvmlite import ir; del ir.IRBuilder.insert_element"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prelude", "variables"),
    [("", {"NUMBA_DISABLE_JIT": "1"}), (BREAK_VECTORS, {})],
    ids=["python", "fallback"],
)
def test_plain_code_flies_the_same_path(prelude, variables, tmp_path):
    environment = os.environ | variables | {"DEADBAND_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", prelude + FLIGHT + REPORT]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    exec(FLIGHT, usual := {})
    assert json.loads(done.stdout) == pytest.approx(usual["end"], abs=1e-6)


def test_the_series_for_sine_and_cosine_are_as_good_as_the_angle():
    compiled_series = numba.njit(lambda angle: cosine_and_sine(angle))
    for angle in [*np.random.default_rng(0).uniform(-20, 20, 500), *np.arange(-8, 9) * math.pi / 2, 4.6e5]:
        expected = pytest.approx((math.cos(angle), math.sin(angle)), abs=5e-16 + math.ulp(angle), rel=0)
        assert compiled_series(angle) == expected
