"""Keeps several serving processes alive on one socket.

Uvicorn's own supervisor gives up if a worker cannot start while the database is away, and leaves
its workers running when it is killed.
"""

import logging
import multiprocessing
import os
import signal
import threading
import time
from multiprocessing.process import BaseProcess

from graph.commands.process import Site, serve_here
from graph.web.server.measures import Measures, Table, shared_table

_log = logging.getLogger(__name__)
_POLL_SECONDS = 0.2
# The least time between two starts of one worker.
_RESTART_SECONDS = 5
# Time allowed after the drain, for stopping the jobs and closing the pool.
_CLOSING_SECONDS = 15


def serve_by_workers(site: Site, count: int) -> None:
    """Runs `count` workers, and replaces any that dies, until SIGTERM or SIGINT."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    table = shared_table(count)
    workers: dict[int, BaseProcess] = {}
    due = dict.fromkeys(range(count), 0.0)
    try:
        while not signals:
            for index in range(count):
                if index in workers and not workers[index].is_alive():
                    dead = workers.pop(index)
                    _log.error("Worker %s ended with %s, and is replaced.", dead.pid, dead.exitcode)
                if index not in workers and time.monotonic() >= due[index]:
                    due[index] = time.monotonic() + _RESTART_SECONDS
                    workers[index] = _start(site, table, index)
            time.sleep(_POLL_SECONDS)
    finally:
        _stop(site, list(workers.values()))


def _start(site: Site, table: Table, index: int) -> BaseProcess:
    # Not forked: this process has a thread, and the embedded database's locks.
    worker = multiprocessing.get_context("spawn").Process(target=_work, args=(site, table, index))
    worker.start()
    return worker


def _stop(site: Site, workers: list[BaseProcess]) -> None:
    site.listener.close()
    for worker in workers:
        worker.terminate()
    drain = site.settings.shutdown_delay_seconds + site.settings.shutdown_seconds
    deadline = time.monotonic() + drain + _CLOSING_SECONDS
    for worker in workers:
        worker.join(max(0, deadline - time.monotonic()))
        worker.kill()
        worker.join()


def _work(site: Site, table: Table, index: int) -> None:
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    serve_here(site, Measures(table, index))


def _stop_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os.kill(os.getpid(), signal.SIGTERM)
