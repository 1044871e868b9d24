"""Reads lansim's CSV into DataFrames. Every type is stated here, as pandas would take the name `1.10` for a number."""

import json
import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api.types import union_categoricals

_SWEEP_TEXT = ("scope", "name", "metric")
_SWEEP_FIGURES = ("mean", "ci_low", "ci_high", "theory")
_KEYS_OF_NAMES = ("name", "from", "to", "file", "via", "target")
_LOG_NUMBERS = (
    "seq frame fragment cause bits priority reservation attempt wire_bits slots in_system request bit "
    "cost copies queue copy bpdu"
)
_LOG_FLAGS = ("more", "late", "busy", "broadcast", "unsent", "active", "recognised", "in_switch", "all_copies")
# A log's text is held as strings for only so many rows at once.
_ROWS_AT_ONCE = 65_536

# Only an empty cell is missing: a network may well be called "NA".
_CSV_OPTIONS: dict[str, Any] = {"keep_default_na": False, "na_values": [""]}
# Before 3.1, pandas reads the last digit of a float right only when asked to.
if [int(part) for part in pd.__version__.split(".")[:2]] < [3, 1]:
    _CSV_OPTIONS["float_precision"] = "round_trip"

# lansim puts an apostrophe before text that a spreadsheet would take for a formula.
_FORMULA_GUARD = re.compile(r"^'(?=\s*[-=+@\uff1d\uff0b\uff0d\uff20]|[\t\r])")


def read_results(path: Path) -> pd.DataFrame:
    types = defaultdict(lambda: "str", dict.fromkeys(_SWEEP_FIGURES, "float64"))
    table: pd.DataFrame = pd.read_csv(path, dtype=types, **_CSV_OPTIONS)
    for heading in table.columns[: -len(_SWEEP_FIGURES)]:
        column = _unguarded(table[heading])
        is_text = heading in _SWEEP_TEXT or heading.rpartition(".")[2].strip(' "') in _KEYS_OF_NAMES
        table[heading] = column if is_text else _swept_values(column)
    return table


def read_records(path: Path) -> pd.DataFrame:
    known = dict.fromkeys(_LOG_NUMBERS.split(), "Int64") | dict.fromkeys(_LOG_FLAGS, "boolean")
    known |= {"t": "object", "service": "float64", "round_trip": "float64", "ageing": "float64", "fields": "object"}
    with pd.read_csv(path, dtype=defaultdict(lambda: "str", known), chunksize=_ROWS_AT_ONCE, **_CSV_OPTIONS) as reader:
        parts = [part.astype({field: "category" for field in part if field not in known}) for part in reader]
    table = pd.DataFrame(
        {field: _joined([part.pop(field) for part in parts]) for field in parts[0].columns}, copy=False
    )
    table["fields"] = table["fields"].map(json.loads, na_action="ignore").astype("object")
    # A log leaves these flags out where they are false.
    table.loc[table["reason"].notna() & table["unsent"].isna(), "unsent"] = False
    table.loc[table["to"].notna() & table["broadcast"].isna(), "broadcast"] = False
    # `t` always has twelve decimals.
    picoseconds = [int(seconds.replace(".", "")) for seconds in table["t"]]
    fits = not picoseconds or max(picoseconds) < 2**63
    table.insert(2, "t_ps", pd.Series(picoseconds, dtype="int64" if fits else "object"))
    return table.astype({"t": "float64"})


def _joined(parts: "list[pd.Series[Any]]") -> "pd.Series[Any]":
    if parts[0].dtype != "category":
        return pd.concat(parts, ignore_index=True)
    return _unguarded(pd.Series(union_categoricals(parts, sort_categories=True)))


def _unguarded(column: "pd.Series[Any]") -> "pd.Series[Any]":
    if not any(_FORMULA_GUARD.match(text) for text in column.dropna().unique()):
        return column
    return column.map(lambda text: _FORMULA_GUARD.sub("", text), na_action="ignore")


def _swept_values(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Numbers or truth values if all of them are, and else text."""
    texts = column.dropna().unique()
    parsers: list[Callable[[str], object]] = [int, float, lambda text: bool(["false", "true"].index(text.lower()))]
    for parse in parsers:
        with suppress(ValueError):
            return column.map({text: parse(text) for text in texts})
    return column
