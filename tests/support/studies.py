"""A quick study whose answers the rocket equation gives, and ways to run one in this process."""

import shutil
from pathlib import Path

from deadband.sims.study import conduct
from deadband.sims.study.worker import fly
from support import INPUTS

SCENARIO = """\
kind = "propagate"
kernels = ["../parts/fleet.toml"]
satellite = "DEMO"
duration = "1 d"

[orbit]
epoch = 2021-01-01T00:00:00Z
frame = "GCRF"
semi_major_axis = "42164 km"
eccentricity = 0.0002
inclination = "0.1 deg"
raan = "0 deg"
argument_of_perigee = "0 deg"
mean_anomaly = "0 deg"

[[burn]]
at = 2021-01-01T06:00:00Z
thruster = "NORTH"
duration = "100 s"

[study]
"""


def write_study(folder, study):
    """The scenario reaches its spacecraft through two files in other folders."""
    for name in ("case", "parts/more"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    shutil.copy(INPUTS / "demo.toml", folder / "parts/more/demo.toml")
    (folder / "parts/fleet.toml").write_text('kernels = ["more/demo.toml"]\n')
    (folder / "case/study.toml").write_text(SCENARIO + study)
    return folder / "case/study.toml"


def fly_here(monkeypatch, folder, stop_after=None):
    """Saves starting processes. Returns the list of the runs flown, which grows."""
    flown = []

    def fly_all(venue, bundle, runs):
        workspace = bundle.unpack(Path(folder) / bundle.fingerprint)
        for count, run in enumerate(runs):
            if count == stop_after:
                raise KeyboardInterrupt
            flown.append(run.number)
            yield run, fly(workspace, run)

    monkeypatch.setattr(conduct.Venue, "fly", fly_all)
    return flown
