"""What the tests share: where the inputs are, and the command line run in this process."""

import contextlib
import io
import json
from pathlib import Path
from typing import NamedTuple

import pytest

from deadband.sims.cli import main

ROOT = Path(__file__).resolve().parents[2]
INPUTS = ROOT / "tests" / "inputs"
PUBLIC_DATA = ROOT.parent / "shared" / "public-data"
needs_public_data = pytest.mark.skipif(not PUBLIC_DATA.is_dir(), reason="../shared/public-data is absent")


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / name).read_text())


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def deadband(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return Finished(stop.value.code or 0, out.getvalue(), err.getvalue())
