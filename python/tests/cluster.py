"""A real Dask scheduler and workers: separate processes on 127.0.0.1, with no dashboard."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from distributed import Client

PATIENCE_S = 120


@dataclass
class Cluster:
    client: Client
    scheduler_file: Path
    processes: list[subprocess.Popen[bytes]]


@contextmanager
def start_cluster(folder: Path, workers: int) -> Iterator[Cluster]:
    scheduler_file = folder / "scheduler.json"
    private = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    with ExitStack() as stack:

        def start(role: str, *options: str) -> subprocess.Popen[bytes]:
            command = [sys.executable, "-m", "dask", role, f"--scheduler-file={scheduler_file}", *private, *options]
            # A killed worker leaves its temporary files behind.
            process = stack.enter_context(
                subprocess.Popen(command, cwd=folder, env=os.environ | {"TMPDIR": str(folder)})
            )
            stack.callback(process.kill)
            return process

        processes = [start("scheduler", "--port=0")]
        processes += [start("worker", "--nthreads=1", "--no-nanny") for _ in range(workers)]
        client = stack.enter_context(
            Client(scheduler_file=str(scheduler_file), timeout=PATIENCE_S, set_as_default=False)
        )
        client.wait_for_workers(workers, timeout=PATIENCE_S)
        yield Cluster(client, scheduler_file, processes)
