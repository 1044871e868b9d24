"""The public functions. Each is one or two calls of the command."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Literal

from lansim._arguments import Model, StrPath, assignments, frame_ranges, model_input, options
from lansim._binary import call

# pandas is imported where it is used, so that `run` and a cluster's workers do not wait for it.
if TYPE_CHECKING:
    import pandas as pd
    from distributed import Client


def run(
    model: Model,
    *,
    set: Mapping[str, object] | None = None,
    seed: int | None = None,
    log: StrPath | None = None,
    html: StrPath | None = None,
    check: bool = False,
    stability: bool = False,
    jobs: int | None = None,
) -> dict[str, Any]:
    """Simulates a model, and gives the results of `lansim run --json`. Times are seconds.

    Args:
        model: A model file, or a dict with the same keys.
        set: Keys to change, such as `{"network.lan.rate": "16 Mb/s"}`. None removes a key.
        seed: Replaces the model's.
        log: Writes every record to this `.jsonl` or `.jsonl.zst` file.
        html: Writes the report to this page.
        check: Applies the protocol invariants while running.
        stability: Doubles the run's length until its figures agree within 5%.
        jobs: Threads for replications; by default one for each core.

    Raises:
        LansimError: If the input is bad, the run cannot go on, or an invariant or a requirement is broken.
    """
    path, text = model_input(model)
    chosen = {"seed": seed, "log": log, "html": html, "check": check, "stability": stability, "jobs": jobs}
    results: dict[str, Any] = json.loads(
        call(["run", "--json", *options({"set": assignments(set), **chosen}), "--", path], stdin=text)
    )
    return results


def explore(
    model: Model,
    *,
    set: Mapping[str, object] | None = None,
    seed: int | None = None,
    out: StrPath | None = None,
    cases: int | None = None,
    lasting: str | None = None,
    exhaustive: int | None = None,
    worst: Literal["wait", "latency", "recovery"] | None = None,
    traffic: str | None = None,
    until_failure: bool = False,
    jobs: int | None = None,
) -> dict[str, Any]:
    """Searches for the smallest case that breaks each rule, and gives the findings of `lansim explore --json`.

    A case that fails is no error. Each one in `failures` has its `rule`, its `message`, and its `model` as text.

    Args:
        model: A model file, or a dict with the same keys.
        set: Keys to change, such as `{"explore.faults": ["off", "noise"]}`.
        seed: Replaces the model's.
        out: Keeps each case in this folder, with its log and its diagram. The cases there run first.
        cases: How many cases to run; 1,000 by default.
        lasting: Runs for so much real time instead, such as "10 min".
        exhaustive: Tries every fault at every record, with up to so many faults in a case.
        worst: Climbs towards the case in which this time is longest.
        traffic: With `worst`, the only traffic whose frames count.
        until_failure: Stops at the first case that fails.
        jobs: Threads; by default one for each core.

    Raises:
        LansimError: If the input is bad, or a case cannot be saved.
    """
    path, text = model_input(model)
    effort = {"cases": cases, "for": lasting, "until-failure": until_failure, "jobs": jobs}
    chosen = {"set": assignments(set), "seed": seed, "exhaustive": exhaustive, "worst": worst, "traffic": traffic}
    with TemporaryDirectory(prefix="lansim-") as scratch:
        arguments = options({**chosen, **effort, "out": scratch if out is None else out})
        findings: dict[str, Any] = json.loads(
            call(["explore", "--json", *arguments, "--", path], stdin=text, may_fail=True)
        )
    for case in [*findings["failures"], findings["worst"]]:
        if case is not None and out is None:
            case["file"] = None
    return findings


def sweep(
    model: Model,
    vary: Mapping[str, str | Iterable[object]] | None = None,
    *,
    set: Mapping[str, object] | None = None,
    seed: int | None = None,
    out: StrPath | None = None,
    stability: bool = False,
    jobs: int | None = None,
    client: Client | None = None,
    tasks: int = 1000,
) -> pd.DataFrame:
    """Runs a model at every combination of some keys' values, and gives a row for each figure.

    The columns are the swept keys, then scope, name, metric, mean, ci_low, ci_high and theory.

    Args:
        model: A model file, or a dict with the same keys.
        vary: Each key's values, or a range such as "0.1..0.9:0.1". By default the model's `[sweep]`.
        set: Keys to change at every point.
        seed: Replaces the model's.
        out: Keeps the results, page and plots in this folder, where an interrupted sweep resumes.
        stability: Doubles each point's length until its figures agree within 5%.
        jobs: Threads on this machine; by default one for each core.
        client: Spreads the runs over this Dask cluster instead.
        tasks: The most Dask tasks to make; each has one run or more.

    Raises:
        LansimError: If any point is invalid, before anything runs; or if a run cannot go on.
    """
    from lansim._tables import read_results

    study = options({"vary": assignments(vary), "set": assignments(set), "seed": seed, "stability": stability})
    with TemporaryDirectory(prefix="lansim-") as scratch:
        folder = Path(scratch if out is None else out).absolute()
        output = options({"out": folder, "jobs": jobs})
        if client is None:
            path, text = model_input(model)
            call(["sweep", *study, *output, "--", path], stdin=text)
        else:
            from lansim._cluster import run_shards

            call(["merge", *output, str(run_shards(client, model, study, folder, tasks))])
        return read_results(folder / "results.csv")


def read_log(
    log: StrPath,
    *,
    entity: str | Iterable[str] | None = None,
    frame: int | str | Iterable[int] | None = None,
    event: str | Iterable[str] | None = None,
    start: str | None = None,
    until: str | None = None,
    limit: int | None = None,
    wire: bool = False,
) -> pd.DataFrame:
    """Reads a log, plain or compressed, with a row for each record and a column for each field.

    `t` is seconds as a float, and `t_ps` is exact picoseconds. Filters apply before the records
    reach Python, so a part of a huge log takes little memory.

    Args:
        log: The file.
        entity: Only these stations ("lan.3", "lan.0-9"), networks or bridges.
        frame: Only these frames (7, "7-12").
        event: Only these events ("collision").
        start: From this virtual time on ("1.5 ms").
        until: Up to and including this virtual time.
        limit: At most so many rows.
        wire: Adds each token hop and carrier edge, as rows with no `seq`.

    Raises:
        LansimError: If the file is no log or is damaged, or a filter is bad.
    """
    from lansim._tables import read_records

    choices = {"entity": entity, "frame": frame_ranges(frame), "event": event}
    filters = options({**choices, "from": start, "until": until, "limit": limit, "detail": "wire" if wire else None})
    for name, choice in choices.items():
        # The command would take an empty list for no filter at all.
        if choice is not None and not any(option.startswith(f"--{name}=") for option in filters):
            filters = ["--limit=0"]
    with TemporaryDirectory(prefix="lansim-") as scratch:
        table = Path(scratch, "records.csv")
        call(["show", "--format=csv", f"--output={table}", *filters, "--", str(Path(log))])
        return read_records(table)
