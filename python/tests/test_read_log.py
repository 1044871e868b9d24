from pathlib import Path

import pytest

import lansim

pytestmark = pytest.mark.filterwarnings("ignore::lansim.LansimWarning")


@pytest.fixture(params=["run.jsonl", "run.jsonl.zst"])
def collision(request: pytest.FixtureRequest) -> str:
    """Two stations 10 µs apart start at 0 and 2 µs, and give up at their first collision."""
    model = {
        "network": {"lan": {"kind": "csma-cd", "stations": 2, "length": "2 km", "attempt_limit": 1}},
        "traffic": {
            "NA": {"from": "lan.0", "gap": "sequence(0 us)", "size": "64 B"},
            "=b": {"from": "lan.1", "gap": "sequence(2 us)", "size": "64 B"},
        },
    }
    lansim.run(model, log=request.param)
    return str(request.param)


def test_each_record_is_a_typed_row(collision: str) -> None:
    log = lansim.read_log(collision)
    assert list(log["seq"]) == list(range(10))
    assert list(log.query("event == 'arrive'")["traffic"]) == ["NA", "=b"]
    found = log.query("event == 'collision'")[["t", "t_ps", "entity", "with", "late"]].to_numpy().tolist()
    assert found == [[10e-6, 10_000_000, "lan.1", "lan.0", False], [12e-6, 12_000_000, "lan.0", "lan.1", False]]
    types = log.dtypes[["t", "t_ps", "cause", "slots", "late", "event"]].astype(str)
    assert list(types) == ["float64", "int64", "Int64", "Int64", "boolean", "category"]


def test_filters_choose_rows(collision: str) -> None:
    assert list(lansim.read_log(collision, event=["jam_end"], entity="lan.1")["t_ps"]) == [13_200_000]
    assert list(lansim.read_log(collision, frame=0, start="1 us", until="12 us")["event"]) == ["collision"]
    assert list(lansim.read_log(collision, frame=range(2), limit=3)["seq"]) == [0, 1, 2]
    assert lansim.read_log(collision, wire=True)["seq"].isna().any()


def test_choosing_nothing_gives_no_rows_and_all_columns(collision: str) -> None:
    for empty in (lansim.read_log(collision, event="preempt"), lansim.read_log(collision, frame=[])):
        assert empty.empty
        assert list(empty.columns) == list(lansim.read_log(collision).columns)


@pytest.mark.parametrize("days", [100, 200, 365_000])
def test_times_stay_exact_past_what_floats_and_int64_hold(days: int) -> None:
    traffic = {"gap": f"sequence({days} days)", "service_time": "1 ps"}
    lansim.run({"network": {"q": {"kind": "queue"}}, "traffic": {"t": traffic}}, log="long.jsonl")
    start = days * 86_400 * 10**12
    assert lansim.read_log("long.jsonl")["t_ps"].tolist() == [start, start, start + 1, start + 1]


@pytest.mark.parametrize("collision", ["run.jsonl"], indirect=True)
def test_a_log_cut_short_opens_with_a_warning(collision: str) -> None:
    whole = Path(collision).read_bytes()
    Path(collision).write_bytes(whole[:-20])
    with pytest.warns(lansim.LansimWarning, match=collision):
        assert len(lansim.read_log(collision)) == 10


def test_what_is_no_log_or_no_event_is_refused(collision: str) -> None:
    with pytest.raises(lansim.LansimError, match=r"mm1\.toml"):
        lansim.read_log("models/mm1.toml")
    with pytest.raises(lansim.LansimError, match="collision"):
        lansim.read_log(collision, event="colision")


@pytest.mark.parametrize("network", ["1", "007", "1e"])
def test_names_that_look_like_numbers_stay_names(network: str) -> None:
    traffic = {
        name: {
            "from": f"{network}.{station}",
            "to": f"{network}.{11 - station}",
            "gap": "sequence(0 s)",
            "size": "64 B",
        }
        for name, station in [("true", 1), ("True", 10)]
    }
    lansim.run({"network": {network: {"kind": "csma-cd", "stations": 11}}, "traffic": traffic}, log="a.jsonl")
    log, pair = lansim.read_log("a.jsonl"), [f"{network}.1", f"{network}.10"]
    for field in ("entity", "to", "with"):
        assert list(log[field].cat.categories) == pair
    arrivals = log.query("event == 'arrive'")
    assert dict(zip(arrivals["traffic"], arrivals["entity"], strict=True)) == {"true": pair[0], "True": pair[1]}


@pytest.fixture
def long_log() -> str:
    """Frames 0 to 39,999 pass a link one by one, in four records each. Then three come at once, and one fits."""
    traffic = {
        "early": {"gap": "1 ms", "service_time": "1 us", "count": 40_000},
        "=late": {"gap": "sequence(50 s, 0 s, 0 s)", "service_time": "1 us"},
    }
    model = {"run": {"duration": "60 s"}, "network": {"q": {"kind": "queue", "buffer": 0}}, "traffic": traffic}
    lansim.run(model, log="long.jsonl")
    return "long.jsonl"


def test_a_category_may_first_appear_late(long_log: str) -> None:
    log = lansim.read_log(long_log)
    assert list(log.index) == list(log["seq"]) == list(range(4 * 40_001 + 2 * 2))
    assert log["reason"].value_counts().to_dict() == {"buffer": 2}
    assert log["traffic"].value_counts().to_dict() == {"early": 40_000, "=late": 3}
    assert list(log.dtypes[["reason", "traffic", "with"]].astype(str)) == ["category"] * 3


def test_a_long_stretch_of_frames_is_a_filter(long_log: str) -> None:
    log = lansim.read_log(long_log, frame=[9, 5, 6, 5, *range(39_999, 500_000)], event="arrive")
    assert list(log["frame"]) == [5, 6, 9, 39_999, 40_000, 40_001, 40_002]


def test_a_stations_own_words_keep_their_types() -> None:
    logs = Path(__file__).parents[2] / "tests" / "browser" / "logs"
    log = lansim.read_log(logs / "polled-bus.jsonl")
    assert log.query("event == 'note'")[["text", "fields"]].to_numpy().tolist() == [['polled,\n"once"', {"address": 1}]]
    assert list(log.query("event == 'control'")["type"]) == ["poll", "beacon"]
    assert list(log.query("event == 'state' and entity == 'lan.2'")["state"]) == ["checking", "idle"]
    assert list(log.query("event == 'arrive'")["broadcast"]) == [False, True, False, False]
    assert list(lansim.read_log(logs / "mstp-token.jsonl")["bytes"]) == ["55ff00100500008c"]


def test_the_fields_of_faults_and_replies_have_their_types() -> None:
    """The first copy is refused and the second damaged. The third takes 57.6 µs, as does its reply after the gap."""
    model = {
        "network": {"lan": {"kind": "csma-cd", "stations": 2, "length": "0 m"}},
        "traffic": {"t": {"from": "lan.0", "gap": "sequence(0 s)", "size": "64 B", "reply": "64 B", "timeout": "1 ms"}},
        "fault": {
            "1.10": {"kind": "off", "target": "lan.0", "until": "1 us"},
            "hit": {"kind": "damage", "target": "lan"},
        },
    }
    results = lansim.run(model, log="faults.jsonl")
    assert results["traffic"]["t"]["retransmissions"] == 2
    log = lansim.read_log("faults.jsonl")
    assert list(log.query("event == 'fault_start'")["fault"]) == ["1.10", "hit"]
    drops = log.query("event == 'drop'")[["reason", "unsent"]]
    assert drops.to_numpy().tolist() == [["off", True], ["damaged", False]]
    assert log.query("event == 'answer'")[["request", "round_trip"]].to_numpy().tolist() == [[0, 2124.8e-6]]
    types = log.dtypes[["request", "bit", "round_trip", "unsent", "active", "recognised"]].astype(str)
    assert list(types) == ["Int64", "Int64", "float64", "boolean", "boolean", "boolean"]
