"""The time that one beacon fix takes."""

import statistics
import time
from collections.abc import Callable

from deadband import sims
from deadband.formats.base.document import Document
from deadband.formats.loading import Loader
from deadband.kernel.beacon.locate import locate
from deadband.sims.kinds.beacon import Scenario
from deadband.sims.kinds.beacon.passes import read_passes
from deadband.sims.mission.phase import prepare
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.examples import example_path


def median_ms(work: Callable[[], object]) -> float:
    times = []
    for _ in range(31):
        began = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - began))
    return statistics.median(times[1:])


def main() -> None:
    loader = Loader()
    context = Context(Document.read(loader.source(example_path("beacon"))), loader)
    scenario = prepare(context)
    assert isinstance(scenario, Scenario)
    fix = median_ms(lambda: locate(read_passes(scenario, context)))
    print(f"One fix of 12 points, with both ellipses: {fix:.1f} ms (target: under 50 ms)")
    print(f"The same through sims.run, from its files: {median_ms(lambda: sims.run('beacon')):.1f} ms")


if __name__ == "__main__":
    main()
