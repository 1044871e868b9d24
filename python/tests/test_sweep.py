import csv
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import lansim

Model = dict[str, Any]
LOAD = "traffic.data.load"

pytestmark = pytest.mark.filterwarnings("ignore::lansim.LansimWarning")


def waits(table: pd.DataFrame) -> pd.DataFrame:
    return table.query("scope == 'network' and metric == 'wait_s'")


def test_the_table_is_tidy_with_theory_beside(mm1: Model) -> None:
    table = lansim.sweep(mm1, {LOAD: [0.2, 0.5]})
    assert list(table.columns) == [LOAD, "scope", "name", "metric", "mean", "ci_low", "ci_high", "theory"]
    assert list(waits(table)[LOAD]) == [0.2, 0.5]
    assert list(waits(table)["theory"]) == pytest.approx([0.25e-3, 1e-3])
    assert waits(table)["mean"].iloc[1] == lansim.run(mm1)["networks"]["link"]["wait_s"]["mean"]


def test_every_way_to_give_the_values_is_one_sweep(mm1: Model) -> None:
    table = lansim.sweep(mm1, {LOAD: [0.25, 0.5]}, jobs=1)
    for values in (np.linspace(0.25, 0.5, 2), (step / 4 for step in (1, 2)), "0.25..0.5:0.25"):
        pd.testing.assert_frame_equal(lansim.sweep(mm1, {LOAD: values}), table)
    pd.testing.assert_frame_equal(lansim.sweep(mm1 | {"sweep": {LOAD: [0.25, 0.5]}}), table)


def test_values_may_hold_commas_and_keys_multiply(mm1: Model) -> None:
    sizes = ["uniform(1 B, 9 B)", "64 B"]
    table = lansim.sweep(mm1, {"traffic.data.size": sizes, "network.link.servers": range(1, 3)}, set={"run.frames": 99})
    assert waits(table).iloc[:, :2].to_numpy().tolist() == [[size, servers] for size in sizes for servers in (1, 2)]


@pytest.mark.parametrize("name", ["NA", "007", "=sum", "Büro"])
def test_names_come_back_as_they_went_in(mm1: Model, name: str) -> None:
    mm1["network"] = {name: mm1["network"]["link"]}
    assert list(waits(lansim.sweep(mm1, {LOAD: [0.2, 0.5]}))["name"]) == [name, name]


def test_out_keeps_the_study_and_refuses_another(mm1: Model) -> None:
    table = lansim.sweep(mm1, {LOAD: [0.2, 0.5]}, out="study")
    assert Path("study/report.html").is_file()
    rows = csv.DictReader(Path("study/results.csv").read_text().splitlines())
    assert list(table["mean"].dropna()) == [float(row["mean"]) for row in rows if row["mean"]]
    pd.testing.assert_frame_equal(lansim.sweep(mm1, {LOAD: [0.2, 0.5]}, out="study"), table)
    with pytest.raises(lansim.LansimError, match="seed"):
        lansim.sweep(mm1, {LOAD: [0.2, 0.5]}, out="study", seed=2)


@pytest.mark.parametrize(
    ("vary", "message"),
    [({"traffic.data.lod": [0.1]}, "load"), ({LOAD: [0.1, -1]}, "-1"), ({LOAD: []}, "no values"), (None, "nothing")],
)
def test_a_bad_sweep_is_refused(mm1: Model, vary: dict[str, list[float]] | None, message: str) -> None:
    with pytest.raises(lansim.LansimError, match=message):
        lansim.sweep(mm1, vary)


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("traffic.data.from", ["1.1", "1.10"]),
        ("traffic.*.to", ["1.1", "1.10"]),
        ("name", ["007", "7", "-7"]),
        ("name", ["true", "True"]),
        ("run.seed", [1, 2**53 - 1]),
        ("traffic.data.load", [0.1, 0.1 + 0.2]),
        ("run.control_variates", [False, True]),
        ("network.1.buffer", ["1", "unlimited"]),
    ],
)
def test_swept_values_come_back_as_they_went_in(key: str, values: list[object]) -> None:
    model = {
        "run": {"frames": 100},
        "network": {"1": {"kind": "csma-cd", "stations": 11}},
        "traffic": {"data": {"from": "1.0", "to": "1.2", "load": 0.1, "size": "64 B"}},
    }
    swept = waits(lansim.sweep(model, {key: values}))[key].tolist()
    assert [(type(value), value) for value in swept] == [(type(value), value) for value in values]
