"""The tables of docs/benchmarks.md, by the names that its markers use."""
import re
from typing import Callable

from results import Result, Results

Lines = list[list[str]]


def number(value: float) -> str:
    """Three digits at most that mean anything."""
    return f"{float(f'{value:.3g}'):,.{(value < 99.95) + (value < 9.995)}f}"


def figure(value: float, unit: str) -> str:
    if unit == "bytes":
        return number(value)
    for scale, name in ((1e6, "ms"), (1e3, "µs")):
        if value >= scale:
            return f"{number(value / scale)} {name}"
    return f"{number(value)} ns"


def ratio(value: float) -> str:
    return f"1/{number(1 / value)}" if 0 < value < 0.4 else number(value)


def goal(value: float) -> str:
    return f"1/{1 / value:.0f}" if value < 0.4 else f"{value:g}"


def markdown(lines: Lines) -> str:
    """The first line is the heading. Names come from peers too, so they are kept as text."""
    def row(cells: list[str]) -> str:
        return "| " + " | ".join(re.sub(r"([|<\[\\*])", r"\\\1", cell) for cell in cells) + " |\n"
    return row(lines[0]) + "|---" + "|--:" * (len(lines[0]) - 1) + "|\n" + "".join(
        row(line) for line in lines[1:])


def label(result: Result) -> str:
    return f"`{result.row}`: {result.title}"


def against_target(result: Result) -> list[str]:
    target = result.target or 0
    if result.baseline is None:
        reached, cells = result.value, ["", "", ""]
    else:
        low, reached, high = result.ratios[result.baseline]
        cells = [f"{result.baseline}, {figure(result.values[result.baseline], result.unit)}",
                 ratio(reached), f"{ratio(low)} to {ratio(high)}"]
    return [label(result), figure(result.value, result.unit), *cells, goal(target),
            "met" if reached <= target else "missed"]


def targets(results: Results) -> Lines:
    heading = ["row", "pfarray", "baseline", "ratio", "quartiles", "target", ""]
    return [heading] + [against_target(result) for result in results.of("targets", "memory")
                        if result.target]


HEADLINES = {
    "get-cached": "get from the newest version, in cache",
    "get": "the same beyond the cache",
    "update": "update, no old version held",
    "snapshot": "update, snapshot every 1,024 writes",
    "set": "set, then release the old version",
    "backtrack": "backtracking search, for each node",
    "get-logged": "get from an old version",
    "branch": "set on an old version while the newest is held",
}


def headline(results: Results) -> Lines:
    def beside(result: Result, rival: str) -> str:
        if rival not in result.ratios:
            return ""
        over = result.ratios[rival][1]
        times = float(f"{max(over, 1 / over):.2g}")
        return f"{times:,g} times {'faster' if over < 1 else 'slower'}"

    return [["work", "pfarray", "than a plain array", "than a trie"]] + [
        [HEADLINES[result.row], figure(result.value, result.unit), beside(result, "plain"),
         beside(result, "trie")] for result in results.of("targets") if result.row in HEADLINES]


def paper(results: Results) -> Lines:
    lines = [["row", "pfarray", "baseline", "ratio", "in the paper"]]
    for result in results.of("paper"):
        baseline = result.baseline or ""
        lines.append([label(result), figure(result.value, result.unit),
                      f"{baseline}, {figure(result.values[baseline], result.unit)}",
                      ratio(result.ratios[baseline][1]), ratio(result.paper or 0)])
    return lines


def by_contender(results: list[Result], name: Callable[[Result], str] = label) -> Lines:
    order = ["pfarray", "plain", "doubling", "trail", "copy", "reroot", "trie"]
    present = dict.fromkeys(contender for result in results for contender in result.values)
    columns = [c for c in order if c in present] + [c for c in present if c not in order]
    return [["row", *columns]] + [
        [name(result)] + [figure(result.values[column], result.unit)
                          if column in result.values else "" for column in columns]
        for result in results]


def sweep(results: list[Result], field: str, rivals: tuple[str, ...]) -> Lines:
    """A line for each row and contender, and a column for each value of `field`.

    A contender that ran at only one of several values is left out.
    """
    columns = sorted({getattr(result, field) for result in results})
    cells: dict[tuple[str, str], dict[int, str]] = {}
    for result in results:
        for contender in ("pfarray", *rivals):
            if contender in result.values:
                cells.setdefault((result.row, contender), {})[getattr(result, field)] = figure(
                    result.values[contender], result.unit)
    return [[field.replace("_", " "), *(f"{column:,}" for column in columns)]] + [
        [f"`{row}`, {contender}", *(line.get(column, "") for column in columns)]
        for (row, contender), line in cells.items()
        if len(line) > 1 or len(columns) == 1]


def where(results: list[Result], **wanted: str) -> list[Result]:
    return [result for result in results
            if all(getattr(result, field) == value for field, value in wanted.items())]


def by_length(results: Results) -> Lines:
    """Beside only each row's own baseline, to keep the table short."""
    measured = results.of("lengths", "large")
    parts = [sweep(where(measured, row=row), "length", (baseline or "",))
             for row, baseline in {result.row: result.baseline for result in measured}.items()]
    return parts[0][:1] + [line for part in parts for line in part[1:]]


TABLES: dict[str, Callable[[Results], Lines]] = {
    "headline": headline,
    "targets": targets,
    "paper": paper,
    "contenders": lambda results: by_contender(where(results.of("targets"), unit="ns"),
                                               lambda result: f"`{result.row}`"),
    "versions": lambda results: by_contender(where(results.of("versions"), group="versions")),
    "cliffs": lambda results: by_contender(where(results.of("versions"), group="cliffs")),
    "memory": lambda results: by_contender(where(results.of("memory", "targets"), unit="bytes")),
    "pauses": lambda results: by_contender(where(results.of("memory"), group="pauses")),
    "lengths": by_length,
    "growth": lambda results: sweep(results.of("growth"), "length", ("trie",)),
    "ages": lambda results: sweep(results.of("ages"), "age", ("trie", "copy")),
    "sizes": lambda results: sweep(results.of("sizes"), "element_size", ("plain", "copy")),
}
