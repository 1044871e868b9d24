"""Linux takes at most 128 kB in one argument, and usually 2 MB in all."""

from typing import Any

import pytest

import lansim

Model = dict[str, Any]

pytestmark = pytest.mark.filterwarnings("ignore::lansim.LansimWarning")


def test_many_frames_and_entities_filter_a_log(mm1: Model) -> None:
    lansim.run(mm1, set={"run.frames": 3000}, log="a.jsonl")
    log = lansim.read_log("a.jsonl", frame=range(1, 600_000, 2), entity=["link"] * 20_000, event="arrive", limit=1200)
    assert list(log["frame"]) == list(range(1, 2400, 2))


def test_many_values_are_one_setting(mm1: Model) -> None:
    gaps = f"sequence({', '.join(['2 ms'] * 30_000)})"
    results = lansim.run(mm1, set={"traffic.data.gap": gaps, "traffic.data.size": "1000 bit"})
    assert (results["frames"]["generated"], results["networks"]["link"]["wait_s"]["mean"]) == (30_000, 0)


def test_many_values_are_swept(mm1: Model) -> None:
    gaps = [f"sequence({', '.join(['2 ms'] * 1000 * thousands)})" for thousands in range(1, 9)]
    table = lansim.sweep(mm1, {"traffic.data.gap": gaps})
    assert list(table["traffic.data.gap"].unique()) == gaps


def test_the_last_of_many_values_is_checked(mm1: Model) -> None:
    with pytest.raises(lansim.LansimError, match="`10000000000` twice"):
        lansim.sweep(mm1, {"run.seed": [*range(10**10, 10**10 + 20_000), 10**10]})
