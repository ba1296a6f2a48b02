"""Runs the binary that the package carries."""

import json
import signal
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ._errors import Diagnostic, Error, ModelError

BINARY = Path(__file__).parent / "bin" / "pitpn"

Json = dict[str, Any]

# The exit statuses that come with an answer, and the one that comes with a complaint.
_ANSWERED = (0, 1, 3)
_REFUSED = 2

_POLL_SECONDS = 0.2


def output(arguments: Sequence[str], stdin: str = "") -> str:
    """What a command prints."""
    return _succeeded(_run(arguments, stdin, None)).stdout


def answers(
    command: str,
    arguments: Sequence[str],
    stdin: str = "",
    should_stop: Callable[[], bool] | None = None,
) -> Json:
    """The JSON of `check` or `merge`. Once `should_stop`, it is what has been proved so far."""
    ran = _run([command, "--format=json", *arguments], stdin, should_stop)
    if ran.returncode == _REFUSED and ran.stdout:
        refused = json.loads(ran.stdout)
        if errors := [it for it in refused["diagnostics"] if it["severity"] == "error"]:
            raise ModelError([Diagnostic._read(error) for error in errors])
        if failed := [f"{it['name']}: {it['error']}" for it in refused["queries"] if "error" in it]:
            raise Error("\n".join(failed))
    line: Json = json.loads(_succeeded(ran).stdout)
    return line


def _succeeded(ran: subprocess.CompletedProcess[str]) -> subprocess.CompletedProcess[str]:
    if ran.returncode in _ANSWERED:
        return ran
    complaint = ran.stderr.strip().removeprefix("error: ")
    if ran.returncode < 0:
        complaint = f"pitpn was ended by signal {-ran.returncode}. {complaint}".strip()
    raise Error(complaint or f"pitpn ended with status {ran.returncode}")


def _run(
    arguments: Sequence[str], stdin: str, should_stop: Callable[[], bool] | None
) -> subprocess.CompletedProcess[str]:
    # A file, since `communicate` cannot go on writing to a pipe after a timeout.
    with tempfile.TemporaryFile() as source:
        source.write(stdin.encode())
        source.seek(0)
        with subprocess.Popen(
            [BINARY, *arguments],
            stdin=source,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        ) as process:
            try:
                out, err = _wait(process, should_stop)
            finally:
                # Whatever ends the wait, Ctrl-C included, ends the process too.
                process.kill()
                process.wait()
    return subprocess.CompletedProcess(arguments, process.returncode, out, err)


def _wait(
    process: subprocess.Popen[str], should_stop: Callable[[], bool] | None
) -> tuple[str, str]:
    while should_stop:
        try:
            return process.communicate(timeout=_POLL_SECONDS)
        except subprocess.TimeoutExpired:
            if should_stop():
                process.send_signal(signal.SIGINT)
                break
    return process.communicate()
