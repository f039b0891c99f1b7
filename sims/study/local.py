"""Runs on this machine's cores. loky starts its processes without importing the user's script again."""

import gc
import os
import signal
import tempfile
import threading
import time
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from pathlib import Path

import loky

from deadband.sims.study.bundle import Bundle
from deadband.sims.study.plan import Run
from deadband.sims.study.worker import Record, fly

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def fly_locally(bundle: Bundle, runs: Sequence[Run], workers: int | None) -> Generator[tuple[Run, Record]]:
    """Each process is a pool of its own, so that one's death costs only its run, which gets a second try."""
    waiting, retried = deque(runs), set()
    pools = [_new_pool() for _ in range(min(workers or loky.cpu_count(), len(runs)))]
    idle = list(range(len(pools)))
    flying: dict[Future[Record], tuple[Run, int]] = {}
    with tempfile.TemporaryDirectory(prefix="deadband-study-") as folder:
        workspace = bundle.unpack(Path(folder))
        try:
            while waiting or flying:
                while waiting and idle:
                    try:
                        future = pools[idle[-1]].submit(fly, workspace, waiting[0])
                        flying[future] = waiting.popleft(), idle.pop()
                    except BrokenExecutor:
                        pools[idle[-1]].shutdown(kill_workers=True)
                        pools[idle[-1]] = _new_pool()
                for future in wait(flying, return_when=FIRST_COMPLETED).done:
                    run, slot = flying.pop(future)
                    idle.append(slot)
                    if not isinstance(future.exception(), BrokenExecutor):
                        yield run, future.result()
                    elif run.number in retried:
                        yield run, Record("crashed", "its process died twice, perhaps for lack of memory")
                    else:
                        retried.add(run.number)
                        waiting.appendleft(run)
        finally:
            for pool in pools:
                pool.shutdown(kill_workers=True)


def _new_pool() -> loky.ProcessPoolExecutor:
    return loky.ProcessPoolExecutor(1, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD)


def _serve(parent: int) -> None:
    """Leaves Ctrl-C to the parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1.0)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(100_000)  # as the command does; a run leaves little in cycles
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
