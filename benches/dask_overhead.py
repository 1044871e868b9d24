"""What Dask adds to a sweep of one-second runs on the same cores.

Run, with a release wheel and its `dask` extra installed: python benches/dask_overhead.py [RUNS_PER_CORE]
"""

import os
import statistics
import sys
import time
import warnings

from distributed import Client, LocalCluster

import lansim

TARGET = 0.10
ROUNDS = 3
MODEL = {
    "network": {"lan": {"kind": "csma-cd", "stations": 100}},
    "traffic": {"data": {"load": 0.5, "size": "1000 B"}},
}


def frames_in_a_second() -> int:
    frames = 1_000_000
    started = time.perf_counter()
    lansim.run(MODEL, set={"run.frames": frames})
    return round(frames / (time.perf_counter() - started))


def time_sweep(runs: int, frames: int, cores: int, client: Client | None) -> float:
    started = time.perf_counter()
    lansim.sweep(MODEL, {"run.seed": range(runs)}, set={"run.frames": frames}, jobs=cores, client=client)
    return time.perf_counter() - started


def main() -> None:
    warnings.simplefilter("ignore", lansim.LansimWarning)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    runs = cores * (int(sys.argv[1]) if len(sys.argv) > 1 else 10)
    frames = frames_in_a_second()
    local, spread = [], []
    for _ in range(ROUNDS):
        # The cluster is down meanwhile, so that its idling does not slow the local sweep.
        local.append(time_sweep(runs, frames, cores, None))
        cluster = LocalCluster(n_workers=cores, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
        with cluster, Client(cluster) as client:
            spread.append(time_sweep(runs, frames, cores, client))
    added = statistics.median(spread) / statistics.median(local) - 1
    print(f"{runs} runs of {frames:,} frames on {cores} cores, median of {ROUNDS}, the cluster already started")
    print(f"local {statistics.median(local):.2f} s, Dask {statistics.median(spread):.2f} s")
    print(f"Dask adds {added:.1%}; target under {TARGET:.0%}: {'met' if added < TARGET else 'MISSED'}")


if __name__ == "__main__":
    main()
