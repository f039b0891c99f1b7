"""Tests that need Java, which `make test-java` runs."""

from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def orekit(tmp_path_factory):
    """Starts Java with Orekit's data loaded. `jpype.JPackage("org").orekit` then holds its classes."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parents[2])
        from benchmarks.peers.with_orekit import Orekit

    return Orekit(tmp_path_factory.mktemp("orekit-data"))
