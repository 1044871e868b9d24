"""Runs a sweep's shards as Dask tasks. Dask does all the scheduling, and reruns what a dead worker held."""

import json
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from distributed import Client, as_completed

from lansim._arguments import STANDARD_INPUT, Model, model_input
from lansim._binary import LansimError, call

_FAILED_RUNS = re.compile(r"(a run|\d+ runs) failed")


@dataclass(frozen=True, repr=False)
class _Study:
    """All that a worker needs, as it shares no disk with the client."""

    id: str
    runs: int
    options: list[str]
    model_name: str
    model: bytes
    traffic_files: dict[str, bytes]


def run_shards(client: Client, model: Model, options: list[str], out: Path, most_tasks: int) -> Path:
    """Gives the folder, within `out`, of the finished shards. Those already there are not run again."""
    if most_tasks < 1:
        raise LansimError(f"tasks must be at least 1, not {most_tasks}")
    study = _pack(model, options, out)
    count = min(study.runs, most_tasks)
    folder = out / f"dask-{study.id}-{count}"
    folder.mkdir(parents=True, exist_ok=True)
    missing = [index for index in range(count) if not (folder / _shard_name(index, count)).exists()]
    with warnings.catch_warnings():
        # Dask would have large data scattered, but scattered data dies with its worker.
        warnings.filterwarnings("ignore", "Sending large graph")
        shared = client.submit(_unchanged, study, pure=False)
    futures = client.map(_run_shard, missing, count=count, study=shared, pure=False)
    try:
        for future, (name, shard) in as_completed(futures, with_results=True, loop=client.loop):
            unfinished = folder / "unfinished"
            unfinished.write_bytes(shard)
            unfinished.replace(folder / name)
            future.release()
    finally:
        client.cancel([shared, *futures])
    return folder


def _pack(model: Model, options: list[str], out: Path) -> _Study:
    """Checks every point, and reads the files that they need."""
    name, text = model_input(model)
    home = Path(name).parent
    # From its own folder the model names its traffic files just as it will on a worker.
    name, folder = (Path(name).name, home) if home.is_dir() else (name, None)
    plan = json.loads(
        call(["sweep", "--dry-run", "--json", f"--out={out}", *options, "--", name], stdin=text, folder=folder)
    )
    return _Study(
        id=plan["study"],
        runs=plan["runs"],
        options=options,
        model_name=name,
        model=text if name == STANDARD_INPUT else (home / name).read_bytes(),
        traffic_files={file: (home / file).read_bytes() for file in plan["traffic_files"]},
    )


def _unchanged(study: _Study) -> _Study:
    return study


def _shard_name(index: int, count: int) -> str:
    return f"shard-{index}-of-{count}.jsonl"


def _run_shard(index: int, count: int, study: _Study) -> tuple[str, bytes]:
    """Runs on a worker, on one thread. Gives the name and contents of the shard's file."""
    with TemporaryDirectory(prefix="lansim-") as scratch:
        home, out = Path(scratch, "model"), Path(scratch, "out")
        home.mkdir()
        (home / study.model_name).write_bytes(study.model)
        arguments = ["sweep", f"--shard={index}/{count}", f"--checked={study.id}", "--jobs=1", f"--out={out}"]
        for number, (name, contents) in enumerate(study.traffic_files.items()):
            copy = Path(scratch, str(number), Path(name).name)
            copy.parent.mkdir()
            copy.write_bytes(contents)
            arguments += ["--traffic-file", name, str(copy)]
        shard = out / _shard_name(index, count)
        try:
            call([*arguments, *study.options, "--", study.model_name], stdin=study.model, folder=home)
        except LansimError as error:
            # A failed run is noted in its shard, so that `merge` reports it and keeps the other points.
            if not _FAILED_RUNS.match(str(error)):
                raise
        return shard.name, shard.read_bytes()
