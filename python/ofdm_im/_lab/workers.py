# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a sweep's jobs run: this machine's cores, or a Dask cluster."""

import contextlib
import os
import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from .._support.values import integer

Submit = Callable[..., Future[Any]]


@contextlib.contextmanager
def pool(workers: int | None, scheduler: Any) -> Iterator[tuple[Submit, int]]:
    """Gives an executor's ``submit``, and how many jobs keep it busy."""
    if scheduler is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1
        count = cores if workers is None else integer("workers", workers, 1, 4096)
        # Threads do, as the kernels and NumPy's generators release the GIL.
        executor = ThreadPoolExecutor(count)
        try:
            yield executor.submit, count
        finally:
            executor.shutdown(wait=False, cancel_futures=True)
        return

    try:
        import cloudpickle
        from distributed import Client
    except ImportError:
        raise ValueError("scheduler needs Dask: install the extra 'dask'") from None
    with contextlib.ExitStack() as stack:
        if isinstance(scheduler, str):
            scheduler = stack.enter_context(
                Client(scheduler, set_as_default=False, timeout=10)
            )
        cluster = scheduler.get_executor(pure=False)
        threads = sum(scheduler.nthreads().values())
        if not threads:
            warnings.warn("the scheduler has no workers yet: waiting", stacklevel=1)

        def submit(*call: Any) -> Any:
            return cluster.submit(pickle.loads, cloudpickle.dumps(_Sealed(*call)))

        try:
            yield submit, 2 * max(1, threads)
        except ImportError as error:
            raise ValueError(f"a Dask worker cannot run the job: {error}") from None


class _Sealed:
    """A call that is made when it is unpickled.

    A scheduler unpickles every task, and would need this module. It passes bytes on.
    """

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return self._call
