"""The same jobs on a Dask cluster."""

from __future__ import annotations

import logging
import time
import warnings
from concurrent.futures import Future
from typing import Any

from rastrum.batch.jobs import Failure
from rastrum.batch.pool import Crew
from rastrum.support.errors import RastrumError, UsageError
from rastrum.support.version import fingerprint

CONNECT_SECONDS = 10
PATIENCE = 120  # seconds without any worker, after which the run gives up
LOOK_EVERY = 2  # seconds between counts of the workers

_crew = Crew()


class ClusterError(RastrumError):
    """The cluster cannot do the work."""


def _run(version: str, job: bytes, limit: float, fresh: bool = False) -> Any:
    """Dask can neither stop a task nor outlive its crash, so each of its threads hands its jobs to a process."""
    if version != fingerprint():
        raise ClusterError(f"a worker has Rastrum {fingerprint()}, and this is {version}")
    return _crew.run(job, limit, fresh)


class ClusterPool:
    shares_disk = False

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            import distributed
        except ImportError as error:
            raise UsageError("--scheduler needs Dask: pip install 'rastrum[cluster]'") from error
        for log in ("distributed", "distributed.client"):  # what matters comes back as an error, without a traceback
            logging.getLogger(log).setLevel(logging.CRITICAL)
        self._address, self._jobs = address, jobs
        self._killed = distributed.KilledWorker
        try:
            distributed.comm.get_address_host_port(address, strict=False)  # a client with a bad one cannot be closed
            self._client: Any = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            raise UsageError(f"{address}: not a scheduler's address, such as tcp://HOST:8786") from error
        except (OSError, RuntimeError) as error:
            raise ClusterError(f"{address}: no Dask scheduler answers there") from error
        self._executor = self._client.get_executor(pure=False)
        self._threads, self._counted, self._manned = 0, 0.0, time.monotonic()

    def width(self) -> int:
        """Workers come and go, so they are counted again now and then."""
        now = time.monotonic()
        if not self._counted or now - self._counted > LOOK_EVERY:
            try:
                self._threads, self._counted = sum(self._client.nthreads().values()), now
            except Exception as error:  # Dask raises what it likes once it has lost its scheduler
                raise self._lost(error) from error
        if self._threads:
            self._manned = now
        elif now - self._manned > PATIENCE:
            raise ClusterError(f"{self._address}: the cluster has had no worker for {PATIENCE} seconds")
        return max(min(self._threads, self._jobs or self._threads), 1)

    def submit(self, job: bytes, limit: float, fresh: bool = False) -> Future[Any]:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")  # a page has to travel somehow
                future: Future[Any] = self._executor.submit(_run, fingerprint(), job, limit, fresh)
        except Exception as error:
            raise self._lost(error) from error
        return future

    def result(self, future: Future[Any]) -> Any:
        try:
            return future.result()
        except self._killed:
            return Failure("every Dask worker that took it died")
        except Exception as error:
            raise self._lost(error) from error

    def close(self) -> None:
        self._client.close()

    def _lost(self, error: Exception) -> ClusterError:
        cause = str(error).strip().partition("\n")[0] or "the scheduler is gone"
        return ClusterError(f"{self._address}: the cluster failed: {cause}")
