# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a sweep's jobs run: this machine's cores, or a Dask cluster."""

import collections
import contextlib
import io
import logging
import os
import pickle
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any, Protocol

from ..._scheme import scheme
from ..._support.values import integer


class Job(Protocol):
    def result(self) -> Any: ...
    def cancel(self) -> object: ...


Submit = Callable[..., Job]


@contextlib.contextmanager
def pool(workers: int | None, scheduler: Any) -> Iterator[tuple[Submit, int]]:
    """Gives an executor's ``submit``, and how many jobs keep it busy."""
    if scheduler is None:
        is_linux = hasattr(os, "sched_getaffinity")
        cores = len(os.sched_getaffinity(0)) if is_linux else os.cpu_count() or 1
        count = cores if workers is None else integer("workers", workers, 1, 4096)
        # Threads do, as the kernels and NumPy's generators release the GIL.
        executor = ThreadPoolExecutor(count)
        try:
            yield executor.submit, count
        finally:
            executor.shutdown(wait=False, cancel_futures=True)
        return

    try:
        from distributed import Client, KilledWorker
        from distributed.comm import CommClosedError
    except ImportError:
        raise ValueError("scheduler needs Dask: install the extra 'dask'") from None
    with contextlib.ExitStack() as stack:
        if isinstance(scheduler, str):
            # It would log a traceback for each try to reach a scheduler that has gone.
            for log in map(logging.getLogger, ["distributed", "distributed.client"]):
                stack.callback(log.setLevel, log.level)
                log.setLevel(logging.CRITICAL)
            scheduler = stack.enter_context(
                Client(scheduler, set_as_default=False, timeout=10)
            )
        address = getattr(scheduler.scheduler, "address", "of this client")
        threads = sum(scheduler.nthreads().values())
        if not threads:
            warnings.warn("the scheduler has no workers yet: waiting", stacklevel=1)

        def submit(*call: Any) -> Job:
            sealed = _dumps(_Sealed(*call))
            return _DaskJob(scheduler.submit(pickle.loads, sealed, pure=False))

        try:
            yield submit, 2 * max(1, threads)
        except ImportError as error:
            raise ValueError(f"a Dask worker cannot run the job: {error}") from None
        except KilledWorker:
            raise ConnectionError("Dask's workers died while they ran a job") from None
        except Exception as error:
            # What Dask raises depends on the call that was first to notice.
            is_cut = isinstance(error, CancelledError | CommClosedError)
            if is_cut or scheduler.status != "running":
                raise ConnectionError(f"lost the Dask scheduler {address}") from None
            raise


def in_order(
    submit: Submit, window: int, function: Callable[[int], Any], jobs: Iterable[int]
) -> Generator[Any, None, None]:
    """Each job's result, with ``window`` of them running. Closing it cancels those."""
    running: collections.deque[Job] = collections.deque()
    try:
        for job in jobs:
            running.append(submit(function, job))
            if len(running) == window:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        for waiting in running:
            waiting.cancel()


def _dumps(call: object) -> bytes:
    """By value, what a worker cannot import, such as a notebook's subclass of scheme."""
    import cloudpickle

    class Pickler(cloudpickle.CloudPickler):
        def reducer_override(self, value: object) -> Any:
            # pybind11's metaclass has no name to import, and a copy would clash with it.
            if value is type(scheme):
                return type, (scheme,)
            return super().reducer_override(value)

    with io.BytesIO() as file:
        Pickler(file).dump(call)
        return file.getvalue()


class _DaskJob:
    """Dask's own executor can wait for ever if the scheduler goes while it fetches."""

    def __init__(self, future: Any) -> None:
        self._future = future

    def result(self) -> Any:
        return self._future.result()

    def cancel(self) -> None:
        self._future.release()  # which needs no answer


class _Sealed:
    """A call that is made when it is unpickled.

    A scheduler unpickles every task, and would need this module. It passes bytes on.
    """

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return self._call
