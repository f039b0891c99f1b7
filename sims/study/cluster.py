"""Runs on a dask.distributed cluster that the user names."""

import contextlib
import importlib.metadata
import logging
import threading
import time
import warnings
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

from deadband.kernel.errors import InputError
from deadband.sims.study.bundle import Bundle
from deadband.sims.study.plan import Run
from deadband.sims.study.worker import Record, fly

CONNECT_SECONDS = 10.0
NO_WORKER_SECONDS = 300.0
_MOST_SUBMITTED = 2000
_POLL_SECONDS = 0.1
_QUIET_SECONDS = 2.0
_ONE_AT_A_TIME = threading.Lock()  # netCDF and Python's warning filters are not safe between threads


def fly_on_cluster(bundle: Bundle, runs: Sequence[Run], address: str) -> Generator[tuple[Run, Record]]:
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs dask: pip install "deadband[cluster]"') from None
    if not address.strip():
        raise InputError("the scheduler's address is empty")  # dask would start a cluster of its own
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, AssertionError) as error:
        raise InputError(f"cannot reach a dask scheduler at {address}: {error}") from None
    logger = logging.getLogger("distributed.client")
    logger.addFilter(_has_no_traceback)
    try:
        yield from _gather(client, bundle, runs)
    except (OSError, CancelledError, distributed.client.ClosedClientError) as error:
        raise InputError(f"lost the dask scheduler at {address} ({type(error).__name__})") from None
    finally:
        with contextlib.suppress(OSError):
            client.close()
        logger.removeFilter(_has_no_traceback)


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """dask logs one when the scheduler goes away, which we say in plain words."""
    return not record.exc_info


def _gather(client: Any, bundle: Bundle, runs: Sequence[Run]) -> Generator[tuple[Run, Record]]:
    from distributed import KilledWorker

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        # As a task, the scheduler keeps it; scattered data would die with the worker that held it.
        shared = client.submit(_unchanged, bundle, pure=False)
    waiting = deque(runs)
    flying: dict[Any, Run] = {}
    last_life, has_said = time.monotonic(), False
    while waiting or flying:
        while waiting and len(flying) < _MOST_SUBMITTED:
            run = waiting.popleft()
            flying[client.submit(_fly_on_worker, shared, run, pure=False)] = run
        time.sleep(_POLL_SECONDS)
        finished = [future for future in flying if future.done()]
        for future in finished:
            run = flying.pop(future)
            try:
                record = future.result()
            except KilledWorker:
                record = Record("crashed", "every worker that took it died")
            except (ImportError, RuntimeError) as error:
                raise InputError(
                    f"the scheduler and each worker need deadband {bundle.version} installed: {error}"
                ) from None
            yield run, record
        if not finished and time.monotonic() - last_life < _QUIET_SECONDS:
            continue
        if finished or client.nthreads():
            last_life = time.monotonic()
        elif time.monotonic() - last_life > NO_WORKER_SECONDS:
            raise InputError(f"the dask scheduler has had no worker for {NO_WORKER_SECONDS:g} s")
        elif not has_said:
            has_said = True
            logging.getLogger("deadband").info("The dask scheduler has no worker; waiting for one.")


def _unchanged(bundle: Bundle) -> Bundle:
    return bundle


def _fly_on_worker(bundle: Bundle, run: Run) -> Record:
    from distributed import get_worker

    if (version := importlib.metadata.version("deadband")) != bundle.version:
        raise RuntimeError(f"a worker has {version}")
    with _ONE_AT_A_TIME:
        try:
            workspace = bundle.unpack(Path(get_worker().local_directory) / f"deadband-{bundle.fingerprint}")
        except OSError as error:
            return Record("crashed", f"a worker cannot store the input files: {error.strerror or error}")
        return fly(workspace, run)
