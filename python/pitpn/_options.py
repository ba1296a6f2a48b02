"""Keyword arguments, and the flags that they stand for."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, TypeAlias, TypedDict

from ._region import Number, exact

if TYPE_CHECKING:
    from distributed import Client

Constant: TypeAlias = "Number | Sequence[Constant]"
"""A number, a table, or a text in the language's own syntax, such as "250us"."""

DEFAULT_TIMEOUT = 60.0


class Options(TypedDict, total=False):
    """How queries are answered. With a `client`, the limits but `timeout` are for each part."""

    timeout: float | None
    """Seconds for each query, or with a `client` for the whole call: 60. None is no limit."""
    max_classes: int | None
    max_memory: int | str | None
    """Bytes, or a size such as "8G"."""
    jobs: int | None
    engine: Literal["auto", "classes", "smt"]
    first: bool
    """Stop at the first witness or counterexample."""
    client: "Client | None"
    """The Dask cluster that does the work."""
    parts: int
    """The parts of each query to begin with: four for each thread of the cluster."""
    part_timeout: float
    """The seconds after which a part is split again: 10, and more with each split."""
    progress: bool
    """Whether a run on Dask shows its bar, as it does by default."""


class Question(Options, total=False):
    """What is asked, and how."""

    text: str
    """The model, in place of a file."""
    constants: Mapping[str, Constant]
    """Other values for constants, or one value for a parameter."""
    queries: str | Sequence[str]
    """The names of the queries to answer, if not all."""
    ask: str
    """A property to answer instead of the file's queries, under the name "ask"."""
    where: str | Sequence[str]
    """Constraints that narrow the domain of every query."""


def refuse_others(given: Mapping[str, object], known: Iterable[str]) -> None:
    """Python itself does not hold keyword arguments against their TypedDict."""
    if unknown := given.keys() - set(known):
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")


def search_flags(options: Options) -> list[str]:
    """The flags for one process."""
    values = {
        "timeout": options.get("timeout", DEFAULT_TIMEOUT) or 0,
        "max-classes": options.get("max_classes"),
        "max-memory": options.get("max_memory"),
        "jobs": options.get("jobs"),
        "engine": options.get("engine"),
    }
    flags = [f"--{flag}={value}" for flag, value in values.items() if value is not None]
    return [*flags, "--first"] if options.get("first") else flags


def question_flags(question: Question) -> list[str]:
    """The flags that say what is asked."""
    flags = set_flags(question.get("constants", {}))
    for flag, given in [
        ("query", question.get("queries", ())),
        ("where", question.get("where", ())),
        ("ask", question.get("ask", ())),
    ]:
        flags += [f"--{flag}={value}" for value in ([given] if isinstance(given, str) else given)]
    return flags


def set_flags(constants: Mapping[str, Constant]) -> list[str]:
    return [f"--set={name}={_spell(value)}" for name, value in constants.items()]


def _spell(value: Constant) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Iterable):
        return f"[{', '.join(map(_spell, value))}]"
    return str(exact(value))
