"""Finds where each mutant applies, and writes one copy of the sources that holds them all.

The copy asks explore_mutant() which to switch on, so it is compiled only once. An ordering becomes
a conditional expression, and a function with faults gains a copy of its body for each.
"""
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Optional

from faults import Fault
from source import Function, Source

ORDER = re.compile(r"(?:__ATOMIC_|memory_order_)?(CONSUME|ACQUIRE|RELEASE|ACQ_REL|SEQ_CST)")
ATOMIC = re.compile(r"(?:shared_|__atomic_)(\w+?)(?:_n)?")

# It gives the orderings their short names, and uses none.
NAMES_ONLY = "src/base/atomic.h"


class Stale(Exception):
    """The lists of faults and excuses no longer fit the sources."""


@dataclass
class Mutant:
    name: str
    source: Source
    tokens: range
    text: str  # to put in their place
    function: Optional[Function] = None  # None for an ordering
    excuse: str = ""
    number: int = 0

    def place(self) -> str:
        return f"{self.source.path}:{self.source.line_at(self.tokens[0])}"


def read_sources(root: Path) -> list[Source]:
    paths = sorted([*root.glob("src/**/*.[ch]"), *root.glob("include/**/*.h")])
    return [Source(path.relative_to(root).as_posix(), path.read_text()) for path in paths]


def weaker_orders(order: str, operation: str) -> list[str]:
    if order == "ACQ_REL":
        return ["ACQUIRE", "RELEASE"]
    if order != "SEQ_CST" or operation == "signal_fence":
        return ["RELAXED"]
    one_way = {"load": "ACQUIRE", "failed cas": "ACQUIRE", "store": "RELEASE"}
    return [one_way.get(operation, "ACQ_REL"), "RELAXED"]


def operation_at(source: Source, at: int) -> tuple[str, str]:
    """What the ordering at a token is an argument of, and the place that this accesses."""
    bracket, function = source.enclosing(at), source.function_at(at)
    call = ATOMIC.fullmatch(source.words[bracket - 1]) if bracket else None
    if not (bracket and function and call):
        raise Stale(f"{source.path}:{source.line_at(at)}: an ordering must be an argument of an "
                    "atomic operation, inside a function")
    arguments = source.arguments(bracket)
    operation = call.group(1).replace("compare_exchange", "cas")
    if operation == "cas" and at in arguments[-1]:
        operation = "failed cas"
    outermost = [source.words[k] for k in arguments[0]
                 if source.enclosing(k) == bracket and source.words[k].isidentifier()]
    return operation, outermost[-1] if outermost and len(arguments) > 1 else ""


def weakenings(source: Source) -> Iterator[Mutant]:
    """Each is named like `is_dead: load handles_of as relaxed`, with no line number to go stale."""
    seen: Counter[str] = Counter()
    for at, word in enumerate(source.words):
        order = ORDER.fullmatch(word.upper() if word.startswith("memory_order_") else word)
        if not order:
            continue
        operation, place = operation_at(source, at)
        function = source.function_at(at)
        assert function
        name = f"{function.name}: {operation} {place}".strip()
        seen[name] += 1
        name += f" #{seen[name]}" if seen[name] > 1 else ""
        for weaker in weaker_orders(order.group(1), operation):
            yield Mutant(f"{name} as {weaker.lower()}", source, range(at, at + 1),
                         f"__ATOMIC_{weaker}")


def locate(fault: Fault, sources: list[Source]) -> Mutant:
    found = [(source, function, match) for source in sources for function in source.functions
             if function.name == fault.function
             for match in source.matches(fault.old, function.body)]
    if len(found) != 1:
        raise Stale(f"the fault '{fault.name}' needs `{fault.old}` once in {fault.function}(), "
                    f"which has it {len(found)} times: update faults.py")
    source, function, match = found[0]
    text = re.sub(r"\$(\d)", lambda k: source.render(match.wildcards[int(k.group(1)) - 1], {}),
                  fault.new)
    return Mutant(fault.name, source, match.tokens, text, function)


def find_mutants(sources: list[Source], faults: list[Fault],
                 excuses: dict[str, list[str]]) -> list[Mutant]:
    """Raises one Stale that lists everything that does not fit."""
    mutants, problems = [], []
    for fault in faults:
        try:
            mutants.append(locate(fault, sources))
        except Stale as problem:
            problems.append(str(problem))
    mutants += [mutant for source in sources if source.path != NAMES_ONLY
                for mutant in weakenings(source)]
    for reason, names in excuses.items():
        for name in names:
            named = [mutant for mutant in mutants if mutant.name == name and not mutant.function]
            if len(named) == 1:
                named[0].excuse = reason
            else:
                problems.append(f"the excuse for '{name}' fits {len(named)} orderings: "
                                "update excuses.py")
    if problems:
        raise Stale("\n".join(problems))
    for number, mutant in enumerate(mutants, 1):
        mutant.number = number
    return mutants


def switched_body(source: Source, function: Function, faults: list[Mutant],
                  orders: dict[range, str]) -> str:
    restart = f"\n#line {source.line_at(function.body[0])}\n"
    branches = [f"if (explore_mutant() == {fault.number}){restart}"
                f"{source.render(function.body, {fault.tokens: fault.text})} else "
                for fault in faults]
    return "{ " + "".join(branches) + restart + source.render(function.body, orders) + " }"


def rewritten(source: Source, mutants: list[Mutant]) -> str:
    own = [mutant for mutant in mutants if mutant.source is source]
    orders: dict[range, str] = {}
    for mutant in own:
        if not mutant.function:
            otherwise = orders.get(mutant.tokens, source.words[mutant.tokens[0]])
            orders[mutant.tokens] = (
                f"(explore_mutant() == {mutant.number} ? {mutant.text} : {otherwise})")
    bodies = {}
    for function in source.functions:
        faults = [mutant for mutant in own if mutant.function is function]
        bodies[function.body] = (switched_body(source, function, faults, orders) if faults
                                 else source.render(function.body, orders))
    return (f'#line {source.line_at(0)} "{source.path}"\n'
            f"{source.render(range(len(source.tokens)), bodies)}\n")


def write_tree(tree: Path, sources: list[Source], mutants: list[Mutant]) -> None:
    """Leaves a file alone if it would not change, so that make does too."""
    for source in sources:
        path, text = tree / source.path, rewritten(source, mutants)
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists() or path.read_text() != text:
            path.write_text(text)
