"""The example's launch window, and full transfers to hold it against."""

import functools
from unittest import mock

import numpy as np

from deadband import sims
from deadband.kernel.time import format_time, parse_time
from deadband.sims.kinds.transfer.window.search import Survey

ASCENT_S = 27 * 60
ONE_DAY = {"launch_window.start": "2027-01-15", "launch_window.stop": "2027-01-16"}


@functools.cache
def nominal_limits():
    with mock.patch.object(Survey, "of", wraps=Survey.of) as survey:
        sims.run("launch-window", ONE_DAY)
    return survey.call_args.args[1]


def window_figures(launch):
    """The longest eclipse in minutes, and the least and greatest Sun angle in degrees."""
    eclipse, *angles = np.ravel(nominal_limits().figures(np.array([launch])))
    return np.array([eclipse / 60, *np.degrees(angles)])


def flown_figures(launch, changes=None):
    """The same, of a transfer that is planned and flown in full."""
    epoch = {"orbit.epoch": format_time(launch + ASCENT_S), "transfer.burn_in_eclipse": True}
    summary = sims.run("launch-window", ONE_DAY | epoch | (changes or {})).summary
    assert "arrival" in summary
    return np.array([summary["eclipses"]["longest_min"], *summary["sun_angle_deg"].values()])


def seeded_launches(count):
    return parse_time("2027-01-01") + np.random.default_rng(1).uniform(0, 320 * 86400, count)
