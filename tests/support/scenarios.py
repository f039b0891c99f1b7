"""Scenarios of any kind, written from Python data."""

import tomlkit

from deadband import sims


def write(folder, scenario, name="scenario.toml"):
    """A key whose value is None is left out."""
    data = {key: value for key, value in scenario.items() if value is not None}
    (folder / name).write_text(tomlkit.dumps(data), encoding="utf-8")
    return folder / name


def run(folder, scenario, overrides=None):
    return sims.run(write(folder, scenario), overrides)


def flight_of(result):
    (flight,) = result._outcome.flights
    return flight
