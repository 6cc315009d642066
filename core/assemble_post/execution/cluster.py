"""Spreads work over the workers of a Dask scheduler."""

import pickle
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any

from assemble_post.base.errors import ClusterError, InputWarning, UsageError
from assemble_post.base.parallel import Map, cluster_map, parallel_map, using_threads
from assemble_post.plugin_api import registry

CONNECT_SECONDS = 30
TASKS_PER_THREAD = 4

# Dask warns of large tasks. But unlike scattered data, a task outlives the workers that hold it.
_QUIET = {"distributed.admin.large-graph-warning-threshold": "1 PB"}

_warnings_of_task: ContextVar[list[Warning] | None] = ContextVar("warnings of task", default=None)


@contextmanager
def spreading(
    address: str | None, ahead: int = 0, on_loss: Callable[[Any], Any] | None = None
) -> Iterator[Map]:
    """Yield an ordered ``map`` that runs at ``address``, or on local threads if that is None.

    At least ``ahead`` tasks may wait at once. Dask reruns the tasks of a worker that dies. For an
    item that keeps killing workers, ``on_loss`` gives the result. Within the ``with``, a
    cluster's map is also the ``cluster_map`` of the steps that can use one.
    """
    if address is None:
        yield partial(parallel_map, ahead=ahead)
        return
    try:
        import cloudpickle
        import dask.config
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
            value, given = future.result()
        except distributed.KilledWorker:
            if on_loss is not None:
                return on_loss(item)
            way_out = "Give the workers more memory, or run without --scheduler."
            raise ClusterError(f"a task killed every worker that took it.\n{way_out}") from None
        except (distributed.CancelledError, distributed.comm.CommClosedError):
            raise ClusterError(f"the scheduler {address} is gone.\nRun this again.") from None
        for warning in given:
            warnings.warn(warning, stacklevel=2)
        return value

    def spread(function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        most = max(ahead, TASKS_PER_THREAD * max(sum(client.nthreads().values()), 4))
        pending: deque[tuple[Any, Any]] = deque()
        # Dask's own pickling would send a plugin file's functions by name alone. The function may
        # hold a whole graph, so it is sent only once.
        shared = client.submit(bytes, cloudpickle.dumps(function), pure=False)
        for item in items:
            task = client.submit(_run_on_one_thread, shared, cloudpickle.dumps(item), pure=False)
            pending.append((item, task))
            if len(pending) > most:
                yield result(*pending.popleft())
        while pending:
            yield result(*pending.popleft())

    with client, dask.config.set(_QUIET):
        token = cluster_map.set(spread)
        try:
            yield spread
        finally:
            cluster_map.reset(token)


def _run_on_one_thread(function: bytes, item: bytes) -> tuple[Any, list[Warning]]:
    """Return the result, and the warnings that the user must see."""
    # A worker's threads share the module warnings, so no task can catch just its own there.
    if getattr(warnings.showwarning, "func", None) is not _keep_or_show:
        warnings.showwarning = partial(_keep_or_show, warnings.showwarning)
        warnings.simplefilter("always", InputWarning)
    given: list[Warning] = []
    token = _warnings_of_task.set(given)
    try:
        with using_threads(1):
            return pickle.loads(function)(pickle.loads(item)), given
    finally:
        _warnings_of_task.reset(token)


def _keep_or_show(show: Callable[..., None], message: Warning | str, *place: Any) -> None:
    if isinstance(message, InputWarning) and (given := _warnings_of_task.get()) is not None:
        given.append(message)
    else:
        show(message, *place)
