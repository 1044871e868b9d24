import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from cluster import Cluster, start_cluster

PROJECT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Each test runs in its own folder, beside a copy of the shipped models, with no lansim on the PATH."""
    shutil.copytree(PROJECT / "models", tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.devnull)


@pytest.fixture
def mm1() -> dict[str, Any]:
    """A frame waits load / (1 - load) milliseconds."""
    return {
        "run": {"frames": 50_000},
        "network": {"link": {"kind": "queue", "rate": "1 Mb/s"}},
        "traffic": {"data": {"load": 0.5, "size": "exponential(1000 bit)"}},
    }


@pytest.fixture
def recorded() -> dict[str, Any]:
    """Two frames of 1 ms arrive together, so the mean wait is 0.5 ms."""
    Path("frames.csv").write_text("time,size\n0,125\n0,125\n")
    return {"network": {"link": {"kind": "queue", "rate": "1 Mb/s"}}, "traffic": {"data": {"file": "frames.csv"}}}


@pytest.fixture(scope="session")
def cluster(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Cluster]:
    with start_cluster(tmp_path_factory.mktemp("cluster"), workers=2) as started:
        yield started
