"""Work on several cores, which stops when its caller does."""

import contextvars
import inspect
import numbers
import os
import threading
import traceback
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import TypeVar

Piece = TypeVar("Piece")
Result = TypeVar("Result")

_POLL_SECONDS = 0.1
"""Windows delivers Ctrl-C only between waits."""
_this_thread = threading.local()


def check_workers(workers: int | None) -> None:
    if workers is not None and (not isinstance(workers, numbers.Integral) or workers < 1):
        raise ValueError(f"workers must be a whole number, at least 1; got {workers!r}")


def usable_cores() -> int:
    """Those that this process may use. A task of dask has one, since dask runs a task on each."""
    callers = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(inspect.currentframe()))
    if any(caller.partition(".")[0] in ("dask", "distributed") for caller in callers):
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(
    work: Callable[[Piece], Result],
    pieces: Iterable[Piece],
    workers: int | None,
    done: Callable[[Piece], object] = lambda _: None,
) -> list[Result]:
    """The results in order, by `workers` threads or else one for each usable core. `done` runs in the caller's."""
    pieces, results = list(pieces), []

    def do_here(some: list[Piece]) -> None:
        for piece in some:
            results.append(work(piece))
            done(piece)

    # A pool takes no work once the main thread has ended.
    workers = (workers or usable_cores()) if len(pieces) > 1 and threading.main_thread().is_alive() else 1
    if workers < 2:
        do_here(pieces)
        return results

    own = int(len(pieces) <= workers)  # In a short job, one thread fewer to start and wake is a tenth of the time.
    abandoned = threading.Event()
    threads = ThreadPoolExecutor(workers, "ituatmos", lambda: setattr(_this_thread, "abandoned", abandoned))
    try:
        futures = [threads.submit(contextvars.copy_context().run, work, piece) for piece in pieces[own:]]
        do_here(pieces[:own])
        for piece, future in zip(pieces[own:], futures, strict=True):
            while not wait([future], _POLL_SECONDS).done:
                pass
            results.append(future.result())
            done(piece)
    finally:
        abandoned.set()
        threads.shutdown(cancel_futures=True)
    return results


def stop_if_abandoned() -> None:
    """For long loops: ends the piece of work once its caller has met Ctrl-C or an error."""
    if hasattr(_this_thread, "abandoned") and _this_thread.abandoned.is_set():
        raise CancelledError
