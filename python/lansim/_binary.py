"""Finds and calls the `lansim` command that came in this package's wheel."""

import functools
import json
import os
import re
import subprocess
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import files
from pathlib import Path
from tempfile import TemporaryDirectory

# Above `call` is a public function, and above that the user's code.
_USERS_FRAME = 3
# Windows has the least room for a command line: 32,767 characters, once quoted.
_LONGEST_COMMAND_LINE = 8000
_CHECK_FAILED = 1


class LansimError(Exception):
    """Bad input, a run that could not go on, or a failed check, in lansim's own words."""


class LansimWarning(UserWarning):
    """Something doubtful in a model, its results or a log, in lansim's own words."""


@functools.cache
def find_binary() -> Path:
    """The PATH is no help: it may lack this environment, or hold another version."""
    name = "lansim.exe" if os.name == "nt" else "lansim"
    recorded = [Path(str(file.locate())) for file in files("lansim") or [] if file.name == name]
    # `pip install --target` moves the command here without recording it.
    beside_package = Path(__file__).parent.parent / "bin" / name
    for path in [beside_package, *recorded]:
        if path.is_file():
            return path.resolve()
    raise LansimError("the lansim command is missing from this installation\n  help: reinstall the package")


@contextmanager
def _fitted(arguments: Sequence[str]) -> Iterator[Sequence[str]]:
    """The arguments, or `@FILE` in place of too many."""
    if sum(len(argument) + 1 for argument in arguments) <= _LONGEST_COMMAND_LINE:
        yield arguments
        return
    with TemporaryDirectory(prefix="lansim-") as scratch:
        listed = Path(scratch, "arguments.json").absolute()
        listed.write_text(json.dumps(list(arguments)))
        yield [f"@{listed}"]


def call(arguments: Sequence[str], *, stdin: bytes = b"", folder: Path | None = None, may_fail: bool = False) -> bytes:
    """Gives the command's output, and turns its warnings and errors into Python's.

    With `may_fail`, a failed check is no error: the output tells of it.
    """
    with _fitted(arguments) as fitted:
        done = subprocess.run(
            [find_binary(), *fitted],
            input=stdin,
            cwd=folder,
            capture_output=True,
            env=os.environ | {"NO_COLOR": "1"},
            check=False,
        )
    stderr = done.stderr.decode(errors="replace")
    parts = re.split(r"^(error|warning|note): ", stderr, flags=re.MULTILINE)[1:]
    messages = [(label, text.rstrip()) for label, text in zip(parts[::2], parts[1::2], strict=True)]
    if done.returncode != 0 and not (may_fail and done.returncode == _CHECK_FAILED):
        errors = "\n".join(text for label, text in messages if label == "error")
        raise LansimError(errors or f"lansim ended with status {done.returncode}\n{stderr}".rstrip())
    for label, text in messages:
        if label == "warning":
            warnings.warn(text, LansimWarning, stacklevel=_USERS_FRAME)
    return done.stdout
