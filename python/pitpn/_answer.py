"""The answer to one query. docs/cli.md describes each field, under JSON."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, Self

from ._binary import Json
from ._region import Region


@dataclass(frozen=True)
class Step:
    """A firing at an absolute time, and the state after it. `marking` leaves out empty places."""

    time: Fraction
    fire: str
    marking: dict[str, int]
    variables: dict[str, int | bool | str]


@dataclass(frozen=True)
class Trace:
    """A run that explains an answer."""

    kind: str
    valuation: dict[str, Fraction]
    steps: list[Step]
    end_time: Fraction
    ending: Literal["finite", "rest", "loop", "zeno", "drifting"]
    loop_from: int | None
    """The index of the first step that repeats for ever."""
    failing: str | None
    """The transition whose firing then meets a fault of the model."""

    @classmethod
    def _read(cls, json: Json | None) -> Self | None:
        if json is None:
            return None
        return cls(
            kind=json["kind"],
            valuation={name: Fraction(value) for name, value in json["valuation"].items()},
            steps=[
                Step(Fraction(it["time"]), it["fire"], it["marking"], it.get("variables", {}))
                for it in json["steps"]
            ],
            end_time=Fraction(json["end_time"]),
            ending=json["ending"],
            loop_from=None if json["ending"] == "rest" else json["loop_from"],
            failing=json.get("failing"),
        )


@dataclass(frozen=True)
class Optimum:
    """A bound. `value` is None if the quantity is unbounded."""

    value: Fraction | None
    attained: bool

    @classmethod
    def _read(cls, json: Json | None) -> Self | None:
        if json is None:
            return None
        return cls(None if json["value"] == "inf" else Fraction(json["value"]), json["attained"])


@dataclass(frozen=True)
class Bounds:
    """Of a `sup` or `inf` at a limit: the best value that is reached, and that is proved."""

    reached: Optimum | None
    proved: Optimum | None


@dataclass(frozen=True)
class Obstacle:
    """Why part of the domain is unknown. A fault of the model comes with its run."""

    code: str
    message: str
    trace: Trace | None


@dataclass(frozen=True)
class Answer:
    """A query's domain, split into where the property holds, fails, and is unknown."""

    name: str
    verdict: Literal["holds", "fails", "depends", "unknown"]
    domain: Region
    holds: Region
    fails: Region
    unknown: Region
    expect: Literal["met", "contradicted", "undecided"] | None
    optimum: Optimum | None
    bounds: Bounds | None
    obstacles: list[Obstacle]
    trace: Trace | None = field(repr=False)
    proofs: list[str] = field(repr=False)
    classes: int = field(repr=False)
    seconds: float = field(repr=False)

    @classmethod
    def _read(cls, json: Json, kinds: dict[str, str]) -> Self:
        def region(name: str) -> Region:
            # An analysis that failed has no pieces, and its regions are `true` or `false`.
            constant: list[list[Json]] = [[]] if json[name] == "true" else []
            return Region(json[name], json.get("pieces", {}).get(name, constant), kinds)

        obstacles = [
            Obstacle(it["code"], it["message"], Trace._read(it.get("trace")))
            for it in json["obstacles"]
        ]
        if "error" in json:
            obstacles.append(Obstacle("error", json["error"], None))
        bounds = json.get("bounds")
        return cls(
            name=json["name"],
            verdict=json["verdict"],
            domain=region("domain"),
            holds=region("holds"),
            fails=region("fails"),
            unknown=region("unknown"),
            expect=json["expect"],
            optimum=Optimum._read(json.get("optimum")),
            bounds=bounds and Bounds(*(Optimum._read(bounds[it]) for it in ("reached", "proved"))),
            obstacles=obstacles,
            trace=Trace._read(json["trace"]),
            proofs=json["proofs"],
            classes=json["stats"]["classes"],
            seconds=json["stats"]["seconds"],
        )
