import os
import shutil
import signal
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd
import psutil
import pytest
from cluster import PATIENCE_S, Cluster, start_cluster
from distributed import Client, Event

import lansim

Model = dict[str, Any]
LOAD = "traffic.data.load"

pytestmark = pytest.mark.filterwarnings("ignore::lansim.LansimWarning")


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_shards(client: Client) -> bool:
    return bool(client.run_on_scheduler(lambda dask_scheduler: any("shard" in key for key in dask_scheduler.tasks)))


def test_the_cluster_listens_on_loopback_alone(cluster: Cluster) -> None:
    sockets = [socket for process in cluster.processes for socket in psutil.Process(process.pid).net_connections()]
    assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}


def test_a_worker_killed_mid_sweep_changes_nothing(tmp_path_factory: pytest.TempPathFactory, mm1: Model) -> None:
    study = (mm1 | {"run": {"frames": 200_000, "replications": 2}}, {LOAD: "0.1..0.8:0.1"})
    with ThreadPoolExecutor() as thread, start_cluster(tmp_path_factory.mktemp("doomed"), workers=2) as cluster:
        # The worker that holds the model and its files is the worst one to lose.
        spread = thread.submit(lansim.sweep, *study, client=cluster.client, out="spread")
        wait_until(lambda: any(Path("spread").glob("*/shard-*")))
        holders = next(workers for key, workers in cluster.client.who_has().items() if "unchanged" in key)
        victim = psutil.Process(cluster.client.run(os.getpid)[holders[0]])
        assert victim.pid in [process.pid for process in cluster.processes]
        wait_until(victim.children)
        victim.send_signal(signal.SIGKILL)
        assert not spread.done()
        table = spread.result(PATIENCE_S)
        assert len(cluster.client.nthreads()) == 1
    pd.testing.assert_frame_equal(table, lansim.sweep(*study, out="local"), check_exact=True)
    for name in ("results.csv", "results.json", "report.html"):
        assert Path("spread", name).read_bytes() == Path("local", name).read_bytes()


def test_the_model_and_its_traffic_files_travel_with_the_tasks(cluster: Cluster) -> None:
    home = Path("home").absolute()
    (home / "models").mkdir(parents=True)
    files = ["near.csv", "../near.csv", str(home / "far.csv")]
    for count, file in enumerate(files, start=1):
        (home / "models" / file).write_text("time,size\n" + "0,125\n" * count)
    model = home / "models" / "recorded.toml"
    model.write_text("network.link = { kind = 'queue', rate = '1 Mb/s' }\ntraffic.data.file = 'near.csv'", "utf-16")
    local = lansim.sweep(model, {"traffic.data.file": files})
    assert list(local.query("scope == 'network' and metric == 'wait_s'")["mean"]) == [0, 0.0005, 0.001]

    # The workers are kept busy until the files are gone.
    client = cluster.client
    wait_until(lambda: not has_shards(client))
    held = [client.submit(lambda: Event("go").wait(PATIENCE_S), workers=[at], pure=False) for at in client.nthreads()]
    wait_until(lambda: all(client.processing().values()))
    with ThreadPoolExecutor() as thread:
        spread = thread.submit(lansim.sweep, model, {"traffic.data.file": files}, client=client)
        wait_until(lambda: has_shards(client) or spread.done())
        shutil.rmtree(home)
        Event("go", client).set()
        pd.testing.assert_frame_equal(spread.result(PATIENCE_S), local, check_exact=True)
    assert client.gather(held) == [True, True]


def test_a_dict_travels_with_its_settings_in_fewer_tasks_than_runs(cluster: Cluster, recorded: Model) -> None:
    study: dict[str, Any] = {"vary": {"network.link.servers": range(1, 6)}, "set": {"name": "few"}, "seed": 3}
    spread = lansim.sweep(recorded, **study, client=cluster.client, tasks=2, out="study")
    pd.testing.assert_frame_equal(spread, lansim.sweep(recorded, **study), check_exact=True)
    assert len(list(Path("study").glob("*/shard-*"))) == 2


def test_a_sweep_resumes_from_the_shards_that_it_has(cluster: Cluster, mm1: Model) -> None:
    def sweep(seed: int) -> pd.DataFrame:
        return lansim.sweep(mm1, {LOAD: [0.2, 0.5]}, client=cluster.client, out="study", seed=seed)

    table = sweep(1)
    lost, kept = Path("study").glob("*/shard-*")
    lost.unlink()
    written = kept.stat().st_mtime_ns
    pd.testing.assert_frame_equal(sweep(1), table)
    assert kept.stat().st_mtime_ns == written
    with pytest.raises(lansim.LansimError, match="seed"):
        sweep(2)
    assert len(list(Path("study").glob("*/shard-*"))) == 2


def test_bad_input_is_refused_before_any_task(cluster: Cluster, mm1: Model) -> None:
    with pytest.raises(lansim.LansimError, match="-1"):
        lansim.sweep(mm1, {LOAD: [0.5, -1]}, client=cluster.client, out="study")
    with pytest.raises(lansim.LansimError, match=r"cannot read nowhere/model\.toml"):
        lansim.sweep("nowhere/model.toml", client=cluster.client, out="study")
    with pytest.raises(lansim.LansimError, match="tasks"):
        lansim.sweep(mm1, {LOAD: [0.5]}, client=cluster.client, tasks=0)
    assert not Path("study").exists()


def test_a_run_that_fails_costs_only_its_own_point(cluster: Cluster) -> None:
    model = {"network": {"q": {"kind": "queue"}}, "traffic": {"t": {"gap": "1 s", "service_time": "1 s", "count": 9}}}
    messages = []
    for out, client in [("local", None), ("spread", cluster.client)]:
        with pytest.raises(lansim.LansimError, match="clock") as raised:
            lansim.sweep(model, {"traffic.t.service_time": ["1 s", "1000 years"]}, client=client, out=out)
        messages.append(str(raised.value))
    assert messages[0] == messages[1]
    assert Path("spread/results.csv").read_bytes() == Path("local/results.csv").read_bytes()
