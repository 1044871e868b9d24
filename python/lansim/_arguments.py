"""Spells Python values as the command line takes them."""

import json
import os
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any, TypeAlias

StrPath: TypeAlias = str | os.PathLike[str]
Model: TypeAlias = StrPath | Mapping[str, Any]
_Plain: TypeAlias = "bool | int | float | str | list[_Plain] | dict[str, _Plain] | None"

STANDARD_INPUT = "-"


def model_input(model: Model) -> tuple[str, bytes]:
    """The MODEL argument, and the standard input that goes with it."""
    if isinstance(model, Mapping):
        return STANDARD_INPUT, json.dumps(_plain(model)).encode()
    return os.fspath(model), b""


def options(values: Mapping[str, object]) -> list[str]:
    """`--name` for True, nothing for False or None, and `--name=value` once for each other value."""
    spelled = []
    for name, value in values.items():
        plain = _plain(value)
        if plain is True:
            spelled.append(f"--{name}")
        elif plain is not None and plain is not False:
            spelled += [f"--{name}={item}" for item in (plain if isinstance(plain, list) else [plain])]
    return spelled


def assignments(values: Mapping[str, object] | None) -> list[str]:
    """`KEY=VALUE` for `--set` and `--vary`."""
    return [f"{key}={_setting(_plain(value))}" for key, value in (values or {}).items()]


def frame_ranges(frames: object) -> object:
    """A list of frames with each stretch of consecutive numbers as one range, such as `7-12`."""
    items = _plain(frames)
    if not isinstance(items, list):
        return items
    numbers = sorted({item for item in items if type(item) is int and item >= 0})
    stretches = ([number for _, number in pairs] for _, pairs in groupby(enumerate(numbers), lambda at: at[1] - at[0]))
    others = [item for item in items if type(item) is not int or item < 0]
    return [f"{stretch[0]}-{stretch[-1]}" for stretch in stretches] + others


def _setting(value: _Plain) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else _toml(value)


def _toml(value: _Plain) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_toml(key)} = {_toml(item)}' for key, item in value.items() if item is not None)}}}"
    # JSON's strings, numbers and truth values are TOML's too.
    return json.dumps("none" if value is None else value, ensure_ascii=False)


def _plain(value: object) -> _Plain:
    """Reduces paths, ranges, NumPy's types and the like to what JSON has."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, os.PathLike | bytes):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable):
        return [_plain(item) for item in value]
    return str(value)
