"""Runs jobs on the workers of a Dask cluster. Each worker needs acl2gen and an ACL2 of its own."""

import logging
import secrets
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import distributed

from acl2gen.diagnostics import Diagnostic, Progress, ToolError
from acl2gen.trusted.certifier.job import Cancelled, Engine, Job, JobOutcome, Stopped
from acl2gen.trusted.certifier.options import Options

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
"""How long a cluster may have no worker before we give up."""

_POLL_SECONDS = 0.25

FindEngine = Callable[[Options], Engine]
"""How a worker finds its own ACL2. It is sent to the worker by name."""


@dataclass(frozen=True)
class Cluster:
    client: Any
    options: Options
    find: FindEngine
    stop_signal: str
    """The name of the event that stops this run's jobs. Dask cannot cancel a running task."""

    def describe(self) -> str:
        return f"the Dask cluster at {self.options.scheduler}"

    def slots(self) -> int:
        return max(1, int(sum(self.client.nthreads().values())))

    def run(self, job: Job, cancelled: Cancelled) -> JobOutcome:
        """If a worker dies, the scheduler gives its job to another."""
        options = replace(self.options, scheduler=None)
        try:
            future = self.client.submit(work, job, self.find, options, self.stop_signal, pure=False)
            staffed = time.monotonic()
            while True:
                with suppress(TimeoutError):
                    outcome: JobOutcome = future.result(timeout=_POLL_SECONDS)
                    return outcome
                if cancelled():
                    raise Stopped
                if self.client.nthreads():
                    staffed = time.monotonic()
                elif time.monotonic() > staffed + _WORKER_SECONDS:
                    raise _failed(f"{self.describe()} has had no worker for {_WORKER_SECONDS} s")
        except (Stopped, ToolError):
            raise
        except (Exception, CancelledError) as error:
            raise _failed(f"{self.describe()} could not run a job: {error!r}") from None


@contextmanager
def connect(options: Options, find: FindEngine, progress: Progress) -> Iterator[Cluster]:
    progress(f"connecting to {options.scheduler}")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    dask: Any = distributed
    try:
        # A client made with a malformed address hangs when it is collected.
        dask.comm.get_address_host_port(options.scheduler)
        client = dask.Client(options.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, NotImplementedError) as error:
        raise _failed(f"no Dask scheduler answers at {options.scheduler}: {error}") from None
    cluster = Cluster(client, options, find, f"acl2gen-stop-{secrets.token_hex(8)}")
    try:
        yield cluster
    except BaseException:
        if client.status == "running":
            with suppress(OSError):
                dask.Event(cluster.stop_signal, client).set()
        raise
    finally:
        client.close()


def work(job: Job, find: FindEngine, options: Options, stop_signal: str) -> JobOutcome:
    """What a worker does with a job."""
    dask: Any = distributed
    stop = dask.Event(stop_signal, dask.get_client())
    return find(options).run(job, lambda: bool(stop.wait(_POLL_SECONDS / 2)))


def _failed(message: str) -> ToolError:
    advice = "check the address, and that the workers have this version of acl2gen"
    return ToolError(Diagnostic("cluster-failed", message, help=advice))
