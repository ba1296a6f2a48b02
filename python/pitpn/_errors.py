"""What goes wrong."""

from dataclasses import dataclass, fields
from typing import Any, Literal, Self


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning, and its place. Lines and columns count from 1."""

    severity: Literal["error", "warning"]
    code: str
    message: str
    source: str
    line: int
    column: int
    end_line: int
    end_column: int
    hints: list[str]

    @classmethod
    def _read(cls, json: dict[str, Any]) -> Self:
        return cls(**{field.name: json[field.name] for field in fields(cls)})

    def __str__(self) -> str:
        first = f"{self.source}:{self.line}:{self.column}: {self.severity}: {self.message}"
        return "\n  ".join([first, *self.hints])


class Error(Exception):
    """pitpn could not do what was asked. Reaching a limit is no error."""


class ModelError(Error):
    """The model, or what was given beside it, has mistakes. `diagnostics` has them all."""

    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))
