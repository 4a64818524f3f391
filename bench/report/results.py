"""Reads the JSON that pfa-bench writes, one file for each part of `make bench`."""
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FORMAT = 1


class ReportError(Exception):
    """The input cannot be used. The message says why."""


@dataclass(frozen=True)
class Result:
    """One row at one length, age and element size. Its dictionaries start with the subject."""

    row: str
    group: str
    title: str
    length: int
    age: int
    element_size: int
    unit: str
    baseline: str | None
    target: float | None
    paper: float | None
    values: dict[str, float]
    ratios: dict[str, list[float]]  # quartiles of the subject's figure over each contender's

    @property
    def value(self) -> float:
        return next(iter(self.values.values()))


@dataclass(frozen=True)
class Part:
    machine: str
    results: list[Result]


def parse_result(raw: dict[str, Any]) -> Result:
    figures = raw["figures"]
    named = [name for name in Result.__dataclass_fields__ if name not in ("values", "ratios")]
    return Result(
        **{name: raw[name] for name in named},
        values={figure["contender"]: float(figure["value"][1]) for figure in figures},
        ratios={figure["contender"]: figure["ratio"] for figure in figures},
    )


def read_part(path: Path) -> Part:
    try:
        raw = json.loads(path.read_bytes())
        if raw["format"] != FORMAT:
            raise ReportError(f"{path} has format {raw['format']!r}, and this reads only {FORMAT}")
        machine = (f"pfarray {raw['pfarray']}, {raw['compiler']}, "
                   f"{raw['processor'] or 'an unknown processor'}, {raw['cores']} cores")
        return Part(machine, [parse_result(result) for result in raw["results"]])
    except FileNotFoundError:
        raise ReportError(f"there is no {path}: run `make bench-{path.stem}`") from None
    except (ValueError, LookupError, TypeError) as error:
        raise ReportError(f"{path} is not a whole result of pfa-bench: {error!r}") from None


class Results:
    """The parts in a folder, each read when it is first asked for."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.parts: dict[str, Part] = {}

    def part(self, name: str) -> Part:
        if name not in self.parts:
            self.parts[name] = read_part(self.folder / f"{name}.json")
        return self.parts[name]

    def of(self, *names: str) -> list[Result]:
        return [result for name in names for result in self.part(name).results]
