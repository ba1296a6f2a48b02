"""Shares a check among the workers of a Dask cluster.

A part is `pitpn check --resume --part K/N` of the answer that it was split from. That answer
carries the model, so workers need no files, and all the geometry stays in the binary.
"""

import json
import math
import time
import uuid
import warnings
from dataclasses import dataclass, replace

from distributed import Client, Event, Future, KilledWorker, get_worker
from tqdm import tqdm

from . import _binary
from ._binary import Json
from ._options import DEFAULT_TIMEOUT, Options, search_flags
from ._result import Result, Timing

_PARTS_PER_THREAD = 4
_PART_SECONDS = 10.0
_PARTS_PER_SPLIT = 4
# Each split multiplies the time by this, so a query that splitting does not help still ends.
_PATIENCE = 1.5
# The limits on classes and memory never grow, so splitting to get below them has to stop somewhere.
_MOST_SPLITS_FOR_SIZE = 4
# For a part that fails, other than by losing its worker.
_ATTEMPTS = 3
# How long stopped parts may take to hand in what they have proved, and a finished one to arrive.
_GRACE_SECONDS = 10.0
_POLL_SECONDS = 0.02

# The obstacles that more time gets past, and those that a smaller part may get past.
_OUT_OF_TIME = {"timeout", "cancelled"}
_LIMITS = _OUT_OF_TIME | {"max-classes", "max-memory"}


@dataclass(frozen=True)
class _Part:
    query: str
    source: str
    """The JSON of the answer whose unknown region it is a part of."""
    index: int
    count: int
    seconds: float
    share: float
    """Of the progress bar."""
    parent: int | None
    failures: int = 0


def _answer(part: _Part, options: Options, stop: Event) -> tuple[Json, float] | None:
    """On a worker: the part's item of `queries`, and the time that it took."""
    if stop.is_set():
        return None
    started, worker = time.monotonic(), get_worker()
    # Left to itself, the process of each thread would count on half of the machine's memory.
    memory = (worker.memory_manager.memory_limit or 0) // worker.state.nthreads
    options = options | {
        "timeout": part.seconds,
        "jobs": options.get("jobs") or 1,
        "max_memory": options.get("max_memory") or memory or None,
    }
    flags = ["--resume", f"--part={part.index}/{part.count}", *search_flags(options), "-"]
    line = _binary.answers("check", flags, part.source, stop.is_set)
    return line["queries"][0], time.monotonic() - started


class Run:
    """One call's work on a cluster."""

    def __init__(self, client: Client, start: Result, options: Options) -> None:
        self._client, self._line = client, start._line
        self._timeout = options.get("timeout", DEFAULT_TIMEOUT) or math.inf
        self._part_seconds = options.get("part_timeout", _PART_SECONDS)
        threads = max(sum(client.nthreads().values()), 1)
        self._parts = options.get("parts", _PARTS_PER_THREAD * threads)
        if self._parts < 1 or self._part_seconds <= 0:
            raise ValueError("parts and part_timeout must be above 0")
        # A client cannot be sent to its workers.
        self._options = Options(**options) | {"client": None}
        self._stop = Event(f"pitpn-{uuid.uuid4()}", client)
        self._is_stopping = False
        self._items = {item["name"]: [item] for item in self._line["queries"]}
        self._running: dict[Future[tuple[Json, float] | None], _Part] = {}
        self._timings: list[Timing] = []
        self._bar = tqdm(
            total=1,
            bar_format="{percentage:3.0f}%|{bar}| {elapsed}{postfix}",
            disable=not options.get("progress", True),
        )

    def finish(self) -> Result:
        """Work until all is known, the time is up, or Ctrl-C."""
        interrupted = False
        with self._bar:
            try:
                self._start()
                self._collect(self._timeout)
            except KeyboardInterrupt:
                interrupted = True
            finally:
                unfinished = {part.query for part in self._running.values()}
                self._wind_up()
        reason = {"code": "cancelled", "message": "The search was stopped before its end."}
        if not interrupted and self._client.status != "closed":
            message = f"The time limit of {self._timeout:g} s was reached."
            reason = {"code": "timeout", "message": message}
        queries = [
            self._merge(name, reason if name in unfinished else None) for name in self._items
        ]
        return Result({**self._line, "queries": queries}, self._timings, interrupted)

    def _start(self) -> None:
        for item in self._line["queries"]:
            share = 1 / len(self._items)
            if item["verdict"] == "unknown" and not self._has_its_run(item["name"]):
                self._split(item, self._parts, self._part_seconds, share, None)
            else:
                self._advance(share)

    def _split(
        self, item: Json, count: int, seconds: float, share: float, parent: int | None
    ) -> None:
        if not item.get("divisible", True):
            # One valuation gets the time of all the parts that it cannot be split into.
            count, seconds = 1, seconds * count
        source = json.dumps({**self._line, "queries": [item]})
        for index in range(1, count + 1):
            self._submit(_Part(item["name"], source, index, count, seconds, share / count, parent))

    def _submit(self, part: _Part) -> None:
        key = f"pitpn-{uuid.uuid4().hex}"
        self._running[self._client.submit(_answer, part, self._options, self._stop, key=key)] = part

    def _collect(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self._running and time.monotonic() < deadline and self._client.status != "closed":
            if done := next((future for future in self._running if future.done()), None):
                self._receive(done)
            else:
                time.sleep(_POLL_SECONDS)

    def _receive(self, future: "Future[tuple[Json, float] | None]") -> None:
        part = self._running[future]
        try:
            answered = future.result(timeout=_GRACE_SECONDS)
        except TimeoutError:
            return  # Its worker was lost just now, and Dask computes it again.
        except Exception as error:
            self._retry(part, error)
        else:
            if answered is not None:
                self._record(part, *answered)
        del self._running[future]

    def _retry(self, part: _Part, error: Exception) -> None:
        failures = part.failures + (not isinstance(error, KilledWorker))
        if self._is_stopping:
            return
        if failures < _ATTEMPTS and self._client.status == "running":
            self._submit(replace(part, failures=failures))
        else:
            message = f"a part of {part.query!r} failed, and stays unknown: {error!r}"
            warnings.warn(message, RuntimeWarning, stacklevel=1)

    def _record(self, part: _Part, item: Json, seconds: float) -> None:
        self._items[part.query].append(item)
        self._timings.append(Timing(seconds, part.parent))
        codes = {obstacle["code"] for obstacle in item["obstacles"]}
        can_shrink = item.get("divisible") and self._depth(part.parent) < _MOST_SPLITS_FOR_SIZE
        can_go_on = codes & (_LIMITS if can_shrink else _OUT_OF_TIME)
        if item["verdict"] != "unknown" or not can_go_on or self._has_its_run(part.query):
            self._advance(part.share)
        elif not self._is_stopping:
            parent = len(self._timings) - 1
            self._split(item, _PARTS_PER_SPLIT, part.seconds * _PATIENCE, part.share, parent)

    def _depth(self, parent: int | None) -> int:
        return 0 if parent is None else 1 + self._depth(self._timings[parent].parent)

    def _has_its_run(self, query: str) -> bool:
        kinds = (item["trace"]["kind"] for item in self._items[query] if item["trace"])
        return self._options.get("first", False) and any(kind != "fault" for kind in kinds)

    def _advance(self, share: float) -> None:
        self._bar.set_postfix_str(f"{len(self._timings)} parts answered", refresh=False)
        self._bar.update(min(share, 1 - self._bar.n))

    def _wind_up(self) -> None:
        """Stop the parts. A cancelled task would leave its process running and lose its proofs."""
        self._is_stopping = True
        if self._running and self._client.status == "running":
            self._stop.set()
            self._collect(_GRACE_SECONDS)
            self._client.cancel(list(self._running))

    def _merge(self, name: str, reason: Json | None) -> Json:
        """All that is known of a query. `reason` is why the run ended before its parts did."""
        first, *others = self._items[name]
        if not others and reason is None:
            return dict(first)
        lines = [{**self._line, "queries": [first]}]
        # One copy of the model's text is enough.
        brief = {**self._line, "diagnostics": [], "model": {**self._line["model"], "sources": None}}
        lines += [{**brief, "queries": [{**item, "pieces": None}]} for item in others]
        item: Json = _binary.answers("merge", ["-"], "\n".join(map(json.dumps, lines)))["queries"][
            0
        ]
        if reason and item["verdict"] == "unknown":
            others = [it for it in item["obstacles"] if it["code"] not in _OUT_OF_TIME]
            item["obstacles"] = [reason, *others]
        return item
