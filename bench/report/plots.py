"""The plots in docs/plots, by the names of their files."""
from typing import Callable

from results import Result, Results
from svg import Panel

# A line's name, and the row and contender that it shows.
Lines = dict[str, tuple[str, str]]

GETS: Lines = {"pfarray, leaf": ("get", "pfarray"), "pfarray, interior": ("get-logged", "pfarray"),
               "plain": ("get", "plain"), "trie": ("get-logged", "trie")}
SETS: Lines = {"pfarray, leaf": ("set", "pfarray"), "pfarray, interior": ("set-old", "pfarray"),
               "plain": ("set", "plain"), "trie": ("set", "trie")}
X_LABELS = {"length": "length", "age": "changes since the version",
            "element_size": "bytes in an element"}


def panel(title: str, results: list[Result], field: str, lines: Lines) -> Panel:
    points = {name: [(float(getattr(result, field)), result.values[contender])
                     for result in results if result.row == row and contender in result.values]
              for name, (row, contender) in lines.items()}
    return Panel(title, X_LABELS[field],
                 {name: line for name, line in points.items() if len(line) > 1})


def gets_and_sets(results: list[Result], field: str) -> list[Panel]:
    return [panel("Random get", results, field, GETS),
            panel("Random set and release", results, field, SETS)]


def contest(title: str, results: list[Result], field: str, row: str) -> Panel:
    return panel(title, results, field,
                 {name: (row, name) for name in ("pfarray", "trie", "plain", "copy")})


def ages(results: Results) -> list[Panel]:
    return [contest("Random get from an old version", results.of("ages"), "age", "get-old"),
            contest("Diff against the leaf", results.of("ages"), "age", "diff")]


def versions(results: Results) -> list[Panel]:
    measured = results.of("lengths", "large")
    return [contest("Backtracking", measured, "length", "backtrack"),
            contest("Update, snapshot every 1,024 writes", measured, "length", "snapshot")]


PLOTS: dict[str, Callable[[Results], list[Panel]]] = {
    "length": lambda results: gets_and_sets(results.of("lengths", "large"), "length"),
    "size": lambda results: gets_and_sets(results.of("sizes"), "element_size"),
    "age": ages,
    "versions": versions,
}
