"""Jobs on a Dask cluster, which needs mofuzzy installed and shares no files with us."""

import logging
import sys
import sysconfig
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from mofuzzy.errors import InputError
from mofuzzy.studies.experiments.workers import POLL_SECONDS, WORKER_DIED, Failure, Job, Workers, attempt

CONNECT_SECONDS = 10
JOBS_PER_WORKER = 2  # one to run and one at hand


class ClusterWorkers(Workers):
    """The workers of a Dask scheduler. `functions` are users' methods, whose code is sent with each job."""

    def __init__(self, address: str, functions: Iterable[Callable[..., object]]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. In mofuzzy's folder: pip install '.[cluster]'."
            ) from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address!r} ({error}). Start one with `dask scheduler`, and "
                "give the address that it prints."
            ) from None
        self._address = address
        self._executor = self._client.get_executor(pure=False)
        self._modules = _own_modules(functions)
        self._workers, self._counted = -1, -POLL_SECONDS

    def pack(self, job: Job) -> bytes:
        for module in self._modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            return super().pack(job)
        finally:
            for module in self._modules:
                cloudpickle.unregister_pickle_by_value(module)

    def capacity(self) -> int:
        if time.monotonic() > self._counted + POLL_SECONDS:
            self._require_scheduler()
            before, self._workers, self._counted = (
                self._workers,
                len(self._client.nthreads()),
                time.monotonic(),
            )
            if before and not self._workers:
                logging.getLogger("mofuzzy").warning("Waiting for a worker: dask worker %s", self._address)
        return JOBS_PER_WORKER * max(1, self._workers)

    def submit(self, packed: bytes) -> Future:
        self._require_scheduler()
        return self._executor.submit(attempt, packed)

    def outcome(self, future: Future) -> Any:
        from distributed import KilledWorker

        if not future.cancelled() and future.exception() is None:
            return future.result()
        self._require_scheduler()
        error = None if future.cancelled() else future.exception()
        # Dask gives a job to other workers first, and gives up only on one that keeps killing them.
        return Failure(WORKER_DIED if isinstance(error, KilledWorker) else f"The cluster lost it: {error!r}")

    def close(self) -> None:
        self._client.close()

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise InputError(f"The scheduler at {self._address} is gone. Start it, and run again to resume.")


def _own_modules(functions: Iterable[Callable[..., object]]) -> list[ModuleType]:
    """The loaded modules that lie with the functions' own and are not installed: workers lack them."""
    installed = [Path(path) for name, path in sysconfig.get_paths().items() if name.endswith("lib")]
    files = {
        name: Path(file)
        for name, module in list(sys.modules.items())
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str)
        and name == module.__name__
        and name.partition(".")[0] != "mofuzzy"
    }
    homes = (getattr(function, "func", function).__module__ for function in functions)
    roots = {files[home].parents[home.count(".")] for home in homes if home in files}
    return [
        sys.modules[name]
        for name, file in files.items()
        if any(map(file.is_relative_to, roots))
        and not any(map(file.is_relative_to, installed))
        and "site-packages" not in file.parts
    ]
