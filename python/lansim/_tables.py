"""Reads lansim's CSV into DataFrames, with types that do not depend on what a file happens to hold."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd

_SWEEP_TEXT = ("scope", "name", "metric")
_SWEEP_FIGURES = ("mean", "ci_low", "ci_high", "theory")
_LOG_NUMBERS = "seq frame fragment cause bits priority reservation attempt wire_bits slots in_system"
_LOG_FLAGS = ("more", "late", "busy")

# Before 3.1, pandas reads the last digit of a float right only when asked to.
_IS_OLD_PANDAS = [int(part) for part in pd.__version__.split(".")[:2]] < [3, 1]
_EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _IS_OLD_PANDAS else {}

# lansim puts an apostrophe before text that a spreadsheet would take for a formula.
_FORMULA_GUARD = re.compile(r"^'(?=\s*[-=+@\uff1d\uff0b\uff0d\uff20]|[\t\r])")


def read_results(path: Path) -> pd.DataFrame:
    return _read(path, dict.fromkeys(_SWEEP_TEXT, "str") | dict.fromkeys(_SWEEP_FIGURES, "float64"))


def read_records(path: Path) -> pd.DataFrame:
    known = dict.fromkeys(_LOG_NUMBERS.split(), "Int64") | dict.fromkeys(_LOG_FLAGS, "boolean")
    table = _read(path, defaultdict(lambda: "category", known | {"t": "object", "service": "float64"}))
    # `t` always has twelve decimals.
    picoseconds = [int(seconds.replace(".", "")) for seconds in table["t"]]
    fits = not picoseconds or max(picoseconds) < 2**63
    table.insert(2, "t_ps", pd.Series(picoseconds, dtype="int64" if fits else "object"))
    return table.astype({"t": "float64"})


def _read(path: Path, types: dict[str, str]) -> pd.DataFrame:
    # Only an empty cell is missing: a network may well be called "NA".
    table: pd.DataFrame = pd.read_csv(path, dtype=types, keep_default_na=False, na_values=[""], **_EXACT_FLOATS)
    for name, column in table.select_dtypes(exclude=["number", "bool"]).items():
        if name != "t" and any(_FORMULA_GUARD.match(str(text)) for text in column.dropna().unique()):
            table[name] = column.map(lambda text: _FORMULA_GUARD.sub("", text), na_action="ignore")
    return table
