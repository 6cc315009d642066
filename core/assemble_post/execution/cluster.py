"""Spreads work over the workers of a Dask scheduler."""

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from assemble_post.base.errors import ClusterError, UsageError
from assemble_post.base.parallel import Map, parallel_map, using_threads
from assemble_post.plugin_api import registry

CONNECT_SECONDS = 30
TASKS_PER_THREAD = 4


@contextmanager
def spreading(
    address: str | None, ahead: int = 0, on_loss: Callable[[Any], Any] | None = None
) -> Iterator[Map]:
    """Yield an ordered ``map`` that runs at ``address``, or on local threads if that is None.

    At least ``ahead`` tasks may wait at once. Dask reruns the tasks of a worker that dies. For an
    item that keeps killing workers, ``on_loss`` gives the result.
    """
    if address is None:
        yield partial(parallel_map, ahead=ahead)
        return
    try:
        import cloudpickle
        import distributed
    except ImportError:
        way_out = "Install it with: pip install 'assemble-post[cluster]'"
        raise UsageError(f"--scheduler needs Dask.\n{way_out}") from None
    for module in registry.loaded_files().values():
        cloudpickle.register_pickle_by_value(module)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        way_out = "Give its address, as in tcp://HOST:8786."
        raise ClusterError(f"cannot reach the scheduler {address}: {error}.\n{way_out}") from None

    def result(item: Any, future: Any) -> Any:
        try:
            return future.result()
        except distributed.KilledWorker:
            if on_loss is not None:
                return on_loss(item)
            way_out = "Give the workers more memory, or run without --scheduler."
            raise ClusterError(f"a task killed every worker that took it.\n{way_out}") from None
        except (distributed.CancelledError, distributed.comm.CommClosedError):
            raise ClusterError(f"the scheduler {address} is gone.\nRun this again.") from None

    def spread(function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        most = max(ahead, TASKS_PER_THREAD * max(sum(client.nthreads().values()), 4))
        pending: deque[tuple[Any, Any]] = deque()
        for item in items:
            # Dask's own pickling would send a plugin file's functions by name alone.
            task = cloudpickle.dumps(partial(function, item))
            pending.append((item, client.submit(_run_on_one_thread, task, pure=False)))
            if len(pending) > most:
                yield result(*pending.popleft())
        while pending:
            yield result(*pending.popleft())

    with client:
        yield spread


def _run_on_one_thread(task: bytes) -> Any:
    with using_threads(1):
        return pickle.loads(task)()
