"""Threads for kernels that release the GIL."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from assemble_post.base.cores import usable_cores
from assemble_post.base.errors import UsageError

Item = TypeVar("Item")
Result = TypeVar("Result")
Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]

# Past this, one reading or writing thread cannot keep the others busy, and blocks pile up.
MOST_BY_DEFAULT = 8

_threads: ContextVar[int | None] = ContextVar("threads", default=None)
cluster_map: ContextVar[Map | None] = ContextVar("cluster map", default=None)
"""An ordered ``map`` on a cluster's workers, if the run has some. What it gets is pickled."""
_shared: ContextVar[ThreadPoolExecutor | None] = ContextVar("shared pool", default=None)


def thread_count() -> int:
    """Return the number of threads in force: by default, one for each core that we may use."""
    return _threads.get() or min(usable_cores(), MOST_BY_DEFAULT)


@contextmanager
def using_threads(threads: int | None) -> Iterator[None]:
    if threads is not None and threads < 1:
        raise UsageError(f"threads must be at least 1, not {threads}.")
    token = _threads.set(threads or _threads.get())
    try:
        yield
    finally:
        _threads.reset(token)


@contextmanager
def sharing_threads() -> Iterator[None]:
    """Let maps that feed each other use one set of threads, so that their total is as asked."""
    pool = _new_pool()
    token = _shared.set(pool)
    try:
        yield
    finally:
        _shared.reset(token)
        pool.shutdown(cancel_futures=True)


def _new_pool() -> ThreadPoolExecutor:
    # A nested map runs in its worker, which keeps the total as asked.
    return ThreadPoolExecutor(thread_count(), initializer=_threads.set, initargs=(1,))


def parallel_map(
    function: Callable[[Item], Result], items: Iterable[Item], *, ahead: int = 0
) -> Iterator[Result]:
    """Like ``map``, on as many threads as the user asked for.

    Results come in order, and only a few items are drawn ahead of them, so a stream of blocks
    takes bounded memory. Raise ``ahead`` if items differ much in time. It pays only if ``function``
    releases the GIL.
    """
    threads = thread_count()
    if threads == 1:
        yield from map(function, items)
        return
    pending: deque[Future[Result]] = deque()
    shared = _shared.get()
    pool = shared or _new_pool()
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > max(threads + 1, ahead):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        if pool is not shared:
            pool.shutdown(cancel_futures=True)


def both(one: Callable[[], Item], other: Callable[[], Result]) -> tuple[Item, Result]:
    """Call two functions at once, if there are threads for that."""
    results: list[Any] = list(parallel_map(lambda function: function(), (one, other)))
    return results[0], results[1]


def beside(side: Callable[[], Item], main: Callable[[], Result]) -> tuple[Item, Result]:
    """Like ``both``, but ``main`` may use all threads that ``side`` leaves free."""
    if thread_count() == 1:
        return side(), main()
    if (pool := _shared.get()) is None:
        with sharing_threads():
            return beside(side, main)
    future = pool.submit(side)
    result = main()
    return future.result(), result
