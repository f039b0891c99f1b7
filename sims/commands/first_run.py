"""What a first run does while the integrator is compiled on another core. It saves a sixth of that run."""

import importlib


def prepare_the_rest() -> None:
    import numpy as np

    from deadband.kernel.compiled.layout import STEP_COLUMNS
    from deadband.kernel.dynamics.trajectory import Trajectory
    from deadband.kernel.earth.bodies import DEFAULT_BODIES
    from deadband.kernel.geo.slot_offsets import offsets

    # Any path will do to compile what reads one.
    offsets(Trajectory(np.ones((1, STEP_COLUMNS)), 1.0), np.ones(1), 0.0, DEFAULT_BODIES)
    for library in ("scipy.optimize", "matplotlib.figure", "jinja2"):
        importlib.import_module(library)
