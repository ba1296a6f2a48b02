"""The answers for one model."""

import json
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import _binary
from ._answer import Answer
from ._binary import Json
from ._errors import Diagnostic

File = str | os.PathLike[str]


@dataclass(frozen=True, repr=False)
class Picture:
    """An SVG picture, which Jupyter shows."""

    svg: str

    def _repr_svg_(self) -> str:
        return self.svg


@dataclass(frozen=True)
class Timing:
    """How long a worker took for one part."""

    seconds: float
    parent: int | None
    """The index of the part that this one was split from."""


class Result(Mapping[str, Answer]):
    """The answers by the names of their queries. It prints as the command does."""

    def __init__(
        self, line: Json, timings: Sequence[Timing] = (), interrupted: bool = False
    ) -> None:
        self._line = line
        kinds = line["model"]["parameters"]
        self._answers = {it["name"]: Answer._read(it, kinds) for it in line["queries"]}
        self.warnings = [Diagnostic._read(it) for it in line["diagnostics"]]
        self.timings = list(timings)
        """One for each part that a Dask worker answered."""
        self.interrupted = interrupted
        """Whether Ctrl-C stopped a run on Dask."""

    def __getitem__(self, name: str) -> Answer:
        return self._answers[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._answers)

    def __len__(self) -> int:
        return len(self._answers)

    def __repr__(self) -> str:
        return f"Result({self._answers!r})"

    def __str__(self) -> str:
        return _binary.output(["merge", "-"], self.to_json()).rstrip()

    def to_json(self) -> str:
        """One line that holds the answers and their model, for `merge` and the command."""
        return json.dumps(self._line) + "\n"

    def save(self, file: File) -> None:
        """Write `to_json` to a file."""
        Path(file).write_text(self.to_json(), encoding="utf-8")

    def plot(self, *names: str) -> Picture:
        """The regions and the trace of these queries, or of all."""
        wanted = [self[name].name for name in names or self]
        if not wanted:
            raise ValueError("there is no answer to draw")
        items = [it for it in self._line["queries"] if it["name"] in wanted]
        with tempfile.TemporaryDirectory() as folder:
            plot = Path(folder, "plot.svg")
            line = json.dumps({**self._line, "queries": items})
            _binary.output(["merge", f"--plot={plot}", "-"], line)
            return Picture(plot.read_text(encoding="utf-8"))

    def _repr_svg_(self) -> str | None:
        return self.plot().svg if self else None
