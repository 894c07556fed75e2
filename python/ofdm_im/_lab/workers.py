# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a sweep's jobs run: this machine's cores, or a Dask cluster."""

import contextlib
import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

from .._values import integer


@contextlib.contextmanager
def pool(workers: int | None, scheduler: Any) -> Iterator[tuple[Executor, int]]:
    """Gives an executor, and how many jobs keep it busy."""
    if scheduler is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1
        count = cores if workers is None else integer("workers", workers, 1, 4096)
        # Threads do, as the kernels and NumPy's generators release the GIL.
        executor = ThreadPoolExecutor(count)
        try:
            yield executor, count
        finally:
            executor.shutdown(wait=False, cancel_futures=True)
        return

    try:
        from distributed import Client
    except ImportError:
        raise ValueError("scheduler needs Dask: install the extra 'dask'") from None
    with contextlib.ExitStack() as stack:
        if isinstance(scheduler, str):
            scheduler = stack.enter_context(
                Client(scheduler, set_as_default=False, timeout=10)
            )
        yield (
            scheduler.get_executor(pure=False),
            2 * max(1, sum(scheduler.nthreads().values())),
        )
