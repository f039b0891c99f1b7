"""The program that `cspice` starts. It answers requests on its standard input until that closes."""

import os
import pickle
import sys
from typing import Any

import numpy as np


def _states(spice: Any, name: str | bytes, summary: bytes, et: Any) -> Any:
    try:
        handle, descriptor = spice.dafopr(name), np.frombuffer(summary).copy()
        try:
            return np.array([spice.spkpvn(handle, descriptor, each)[1] for each in et.tolist()])
        finally:
            spice.dafcls(handle)
    except spice.SpiceyError as error:
        return f"{getattr(error, 'short', '')} {getattr(error, 'long', '')}".strip()


def _serve() -> None:
    import spiceypy

    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # CSPICE prints its last words
    for name, values in pickle.load(sys.stdin.buffer).items():
        spiceypy.pdpool(name, values)
    while True:
        pickle.dump(_states(spiceypy, *pickle.load(sys.stdin.buffer)), answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
