"""Finds one tool's fastest setting on each case. It runs in a process of its own, and prints lines of JSON."""

import importlib
import json
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.peers.cases import Case, Setting, Tool, reference_cases
from deadband.kernel.arrays import Array

WITHIN_M = 1.0
PATIENCE_S = 5.0  # a method that takes longer and is still not close is given up
_REPEATS, _REPEATING_S = 20, 2.0


class Trial:
    def __init__(self, tool: Tool, case: Case) -> None:
        self._tool, self._case = tool, case
        self._seconds: dict[Setting, list[float]] = {}
        self._positions: dict[Setting, Array] = {}

    def fly(self, setting: Setting) -> float:
        flight = self._tool.prepare(self._case, setting)
        began = time.thread_time()
        position = flight()
        seconds = time.thread_time() - began
        self._positions[setting] = np.array(position)
        self._seconds.setdefault(setting, []).append(seconds)
        return seconds

    def position(self, setting: Setting) -> Array:
        if setting not in self._positions:
            self.fly(setting)
        return self._positions[setting]

    def miss_m(self, setting: Setting) -> float:
        return float(np.linalg.norm(self.position(setting) - self.position(self._tool.tightest(self._case))))

    def least_seconds(self, setting: Setting) -> float:
        seconds = self._seconds[setting]
        while len(seconds) < 2 or (len(seconds) < _REPEATS and sum(seconds) < _REPEATING_S):
            self.fly(setting)
        return min(seconds)

    def first_close(self, ladder: Sequence[Setting], give_up_s: float) -> Setting | None:
        for setting in ladder:
            if self.fly(setting) > give_up_s:
                break
            if self.miss_m(setting) <= WITHIN_M:
                return setting
        return None

    def past_last_miss(self, ladder: Sequence[Setting]) -> Sequence[Setting]:
        """So that errors which happen to cancel win nothing. Only deadband is held to this."""
        misses = [rung for rung, setting in enumerate(ladder) if not self.miss_m(setting) <= WITHIN_M]
        return ladder[max(misses, default=-1) + 1 :]


def best_on(tool: Tool, case: Case, strict: bool) -> dict[str, Any]:
    if not (ladders := tool.ladders(case)):
        return {"note": "no such force"}
    tool.prepare(case.for_warming(), tool.tightest(case))()
    trial, close = Trial(tool, case), {}
    for ladder in ladders:
        give_up_s = min([PATIENCE_S, *(1.3 * seconds for seconds in close.values())])
        if setting := trial.first_close(trial.past_last_miss(ladder) if strict else ladder, give_up_s):
            close[setting] = trial.least_seconds(setting)
    if not close:
        return {"note": f"not within {WITHIN_M:g} m in {PATIENCE_S:g} s"}
    best = min(close, key=close.__getitem__)
    return {
        "seconds": close[best],
        "setting": str(best),
        "miss_m": trial.miss_m(best),
        "from_reference_m": float(np.linalg.norm(trial.position(tool.tightest(case)) - case.final_m[:3])),
    }


def main(name: str, *case_names: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        tool = importlib.import_module(f"benchmarks.peers.with_{name.lower()}").Tool(Path(folder))
        for case in map(reference_cases().__getitem__, case_names):
            found = best_on(tool, case, strict=name == "deadband")
            print(json.dumps({"case": case.name, "version": tool.version, **found}), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
