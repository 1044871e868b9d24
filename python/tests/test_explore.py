from pathlib import Path

import pytest

import lansim

FRAGILE = "models/fragile-ring.toml"
FEW_FRAMES = {"explore.frames": 40}


def test_a_failure_comes_back_as_a_model_that_fails() -> None:
    (failure,) = lansim.explore(FRAGILE, set=FEW_FRAMES, until_failure=True)["failures"]
    # The monitor goes off, and a frame needs a sender and a receiver.
    assert [failure[field] for field in ["rule", "file", "stations", "faults", "frames"]] == ["heals", None, 2, 1, 1]
    Path("case.toml").write_text(failure["model"])
    with pytest.raises(lansim.LansimError, match="requirement `heals` is broken"):
        lansim.run("case.toml")


def test_saved_cases_run_first() -> None:
    lansim.explore(FRAGILE, set=FEW_FRAMES, until_failure=True, out="cases")
    again = lansim.explore(FRAGILE, out="cases", cases=0)
    assert (again["saved"], again["failures"][0]["file"]) == (1, "heals.toml")
    assert len(lansim.read_log("cases/heals.jsonl", event="fault_start")) == 1


def test_the_worst_wait_of_five_jobs_is_the_service_of_four() -> None:
    desk = {
        "network": {"desk": {"kind": "queue"}},
        "traffic": {"jobs": {"per_second": 0.01, "count": 5, "service_time": "1 s"}},
    }
    findings = lansim.explore(desk, worst="wait", cases=300)
    assert (findings["failures"], findings["worst"]["value_s"]) == ([], pytest.approx(4))


def test_bad_input_is_an_error() -> None:
    with pytest.raises(lansim.LansimError, match="did you mean `noise`"):
        lansim.explore(FRAGILE, set={"explore.faults": ["nois"]})
