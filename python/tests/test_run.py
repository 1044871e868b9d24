import json
import subprocess
import sys
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import lansim

Model = dict[str, Any]


def command(*arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([sys.executable, "-m", "lansim", *arguments], capture_output=True, text=True, check=False)


def test_the_installed_package_is_typed_and_carries_its_own_version_of_the_command() -> None:
    assert "site-packages" in Path(lansim.__file__).parts
    assert files("lansim").joinpath("py.typed").is_file()
    assert command("--version").stdout.split() == ["lansim", lansim.__version__]


def test_a_file_gives_what_the_command_prints() -> None:
    results = lansim.run(Path("models/mm1.toml"), set={"run.frames": 40_000, "traffic.data.load": 0.3}, seed=5)
    settings = ["--set", "run.frames=40000", "--set", "traffic.data.load=0.3", "--seed", "5"]
    assert results == json.loads(command("run", "models/mm1.toml", "--json", *settings).stdout)
    assert (results["seed"], results["frames"]["generated"]) == (5, 40_000)


def test_a_dict_is_a_model(mm1: Model) -> None:
    wait = lansim.run(mm1)["networks"]["link"]["wait_s"]
    low, high = wait["ci"]
    assert abs(wait["mean"] - 1e-3) < high - low < 3e-4


def test_the_number_in_system_comes_beside_its_theory(mm1: Model) -> None:
    results = lansim.run(mm1)
    geometric = [0.5, 0.25, 0.125]
    assert results["theory"]["in_system_pmf"]["link"][:3] == pytest.approx(geometric)
    assert results["networks"]["link"]["in_system_pmf"][:3] == pytest.approx(geometric, abs=0.015)


def test_seed_zero_is_a_seed(mm1: Model) -> None:
    assert lansim.run(mm1, seed=0)["seed"] == 0


@pytest.mark.filterwarnings("ignore::lansim.LansimWarning")
class TestSmallRuns:
    def test_a_dicts_traffic_file_is_found_from_the_working_directory(self, recorded: Model) -> None:
        assert lansim.run(recorded)["networks"]["link"]["wait_s"]["mean"] == 0.0005
        recorded["traffic"]["data"]["file"] = Path("frames.csv").absolute()
        assert lansim.run(recorded)["networks"]["link"]["wait_s"]["mean"] == 0.0005

    def test_settings_take_pythons_values(self, mm1: Model) -> None:
        settings = {
            "network.link": None,
            "network.Büro": {"kind": "ring-bus", "rate": "1 Mb/s", "stations": np.int64(3), "buffer": None},
            "network.Büro.placement": ("0 m", "10 m", "20 m"),
            "network.Büro.repeaters": np.arange(2),
            "traffic.data.saturated": True,
            "traffic.data.from": "Büro.1",
            "traffic.data.to": {"Büro.0": np.float64(0.25), "Büro.2": 0.75},
            "traffic.data.count": 7,
        }
        stations = lansim.run(mm1, set=settings)["networks"]["Büro"]["stations"]
        assert [station["sent"] for station in stations] == [0, 7, 0]

    def test_a_run_writes_its_page_and_checks_itself(self, recorded: Model) -> None:
        lansim.run(recorded, html="-page.html", check=True, jobs=1)
        assert "<html" in Path("-page.html").read_text()


def test_bad_input_raises_the_commands_own_message(monkeypatch: pytest.MonkeyPatch) -> None:
    Path("bad.toml").write_text('[network.lan]\nkind = "token-ring"\nstations = 3\nrate = 4\n')
    printed = command("run", "bad.toml")
    monkeypatch.setenv("CLICOLOR_FORCE", "1")
    with pytest.raises(lansim.LansimError, match=r"bad\.toml:4") as raised:
        lansim.run("bad.toml")
    assert (printed.returncode, printed.stderr) == (2, f"error: {raised.value}\n")


def test_a_dicts_error_names_the_key(mm1: Model) -> None:
    mm1["network"]["link"]["bufer"] = 3
    with pytest.raises(lansim.LansimError, match=r"(?s)bufer.*buffer"):
        lansim.run(mm1)


@pytest.mark.parametrize("path", ["missing.toml", "--help"])
def test_a_missing_file_is_named(path: str) -> None:
    with pytest.raises(lansim.LansimError, match=f"cannot read {path}"):
        lansim.run(path)


def test_warnings_point_at_the_caller(mm1: Model) -> None:
    with pytest.warns(lansim.LansimWarning) as caught:
        results = lansim.run(mm1, set={"traffic.data.load": 1.2})
    assert [str(warning.message) for warning in caught] == results["warnings"]
    assert {warning.filename for warning in caught} == {__file__}
