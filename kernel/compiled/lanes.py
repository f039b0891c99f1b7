"""Four floats that are added and multiplied at once. `plain_lanes.py` lists the operations and defines them.

`vector_lanes.py` does the same faster, but reaches into numba and LLVM. So it is tried when compilation first
asks for an operation, and the plain code serves if it fails.
"""

import functools
import importlib
import logging
import os
from types import ModuleType
from typing import Any

import numba
import numpy as np

PLAIN_WANTED = bool(numba.config.DISABLE_JIT) or os.environ.get("DEADBAND_PLAIN_CODE", "0") not in ("", "0")


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(_implementation(), name)


@functools.cache
def _implementation() -> ModuleType:
    if not PLAIN_WANTED:
        try:
            return _tried(importlib.import_module("deadband.kernel.compiled.vector_lanes"))
        except Exception as error:  # whatever a later numba or llvmlite raises
            logging.getLogger("deadband").info(f"Using plain code, as vector code failed: {error!r:.80}")
    return importlib.import_module("deadband.kernel.compiled.plain_lanes")


def _tried(lanes: ModuleType) -> ModuleType:
    def each_operation(table: Any) -> Any:
        twice = lanes.product(lanes.spread(2.0), lanes.load(table, 0, 0, 0))
        return lanes.unpack(lanes.add_product(twice, twice, lanes.pack(0.0, 1.0, 2.0, 3.0)))

    if numba.njit(_nrt=False, no_cfunc_wrapper=True)(each_operation)(np.ones((1, 1, 4))) != (2, 4, 6, 8):
        raise ArithmeticError("a wrong sum")
    return lanes
