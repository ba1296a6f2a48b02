"""The package's functions."""

import itertools
import json
import os
from collections.abc import Iterable, Mapping
from typing import Unpack

from . import _binary
from ._answer import Answer
from ._errors import Error
from ._options import (
    Constant,
    Options,
    Question,
    question_flags,
    refuse_others,
    search_flags,
    set_flags,
)
from ._result import File, Picture, Result

# Before a cluster gets a model, it is tried here for so long. That finds its mistakes, and answers
# the easy queries.
_TRIAL_SECONDS = 0.1


def check(file: File | None = None, **question: Unpack[Question]) -> Result:
    """Answer the queries of a file or a `text`. Raises `ModelError` if the model has mistakes."""
    refuse_others(question, Question.__annotations__)
    path, text = _source(file, question.get("text"))
    client = question.get("client")
    here = question if client is None else question | {"timeout": _TRIAL_SECONDS}
    # As a part, the answer carries its model.
    flags = ["--part=1/1", *question_flags(question), *search_flags(here)]
    result = Result(_binary.answers("check", [*flags, "--", path], text))
    return result if client is None else _go_on(result, question)


def resume(result: Result, **options: Unpack[Options]) -> Result:
    """Answer what a result leaves unknown, and return all that is known then."""
    refuse_others(options, Options.__annotations__)
    return _go_on(result, options)


def merge(*files: File) -> Result:
    """Read and join what `Result.save` or `pitpn check --format json` has written."""
    return Result(_binary.answers("merge", ["--", *(os.fspath(it) for it in files)]))


def sweep(
    file: File | None = None,
    *,
    over: Mapping[str, Iterable[Constant]],
    **question: Unpack[Question],
) -> list[dict[str, object]]:
    """Check each combination of the constants' values, and give a row for each of its queries."""
    rows = []
    for values in itertools.product(*over.values()):
        point = dict(zip(over, values, strict=True))
        constants = {**question.get("constants", {}), **point}
        result = check(file, **question | {"constants": constants})
        for columns in map(_columns, result.values()):
            if clash := point.keys() & columns.keys():
                raise ValueError(f"the constant {min(clash)!r} has the name of another column")
            rows.append({**point, **columns})
        if result.interrupted:
            break
    return rows


def draw(
    file: File | None = None,
    *,
    text: str | None = None,
    constants: Mapping[str, Constant] | None = None,
) -> Picture:
    """The picture of a net."""
    path, text = _source(file, text)
    arguments = [*set_flags(constants or {}), "--", path]
    try:
        return Picture(_binary.output(["export", "--to=svg", *arguments], text))
    except Error:
        # Only a check gives the places of a model's mistakes.
        _binary.answers("check", ["--ask=EF true", *arguments], text)
        raise


def _source(file: File | None, text: str | None) -> tuple[str, str]:
    """The binary's argument and its standard input."""
    if (file is None) == (text is None):
        raise TypeError("give either a file or a text")
    return ("-" if file is None else os.fspath(file), text or "")


def _go_on(result: Result, options: Options) -> Result:
    if (client := options.get("client")) is not None:
        from ._cluster import Run  # Dask is optional.

        return Run(client, result, options).finish()
    known = result.to_json()
    rest = _binary.answers("check", ["--resume", *search_flags(options), "-"], known)
    joined = _binary.answers("merge", ["-"], known + json.dumps(rest))
    return Result({**result._line, "queries": joined["queries"]})


def _columns(answer: Answer) -> dict[str, object]:
    optimum = answer.optimum
    return {
        "query": answer.name,
        "verdict": answer.verdict,
        "holds": answer.holds.text,
        "fails": answer.fails.text,
        "unknown": answer.unknown.text,
        "expect": answer.expect,
        "optimum": optimum and ("inf" if optimum.value is None else optimum.value),
        "attained": optimum and optimum.attained,
        "classes": answer.classes,
        "seconds": answer.seconds,
    }
