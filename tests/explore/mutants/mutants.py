"""Plants small faults in the library one at a time, and requires the explorer to catch each."""
import argparse
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from excuses import EXCUSES
from faults import FAULTS
from rewrite import Mutant, Stale, find_mutants, read_sources, write_tree

ROOT = Path(__file__).resolve().parents[3]

# The areas of scenarios that exercise each folder. A mutant in any other is tried on them all.
AREAS = {
    "include/pfarray": ["array"],
    "src/array": ["array"],
    "src/store": ["array"],
    "src/base": ["base"],
    "src/task": ["deque", "fork", "sleep"],
    "src/cell": ["cell"],
    "src/watch": ["watch"],
    "src/collections": ["hash"],
}
ALL_AREAS = sorted({area for areas in AREAS.values() for area in areas})

FAILURE = re.compile(r"^FAILED (\S+): (.*)\nTo repeat it: (.*)", re.MULTILINE)


@dataclass
class Verdict:
    """Empty if every schedule passed."""
    scenario: str = ""
    message: str = ""
    command: str = ""

    def runs(self, first_seed: int) -> int:
        seed = re.search(r"--seed (\d+)", self.command)
        return int(seed.group(1)) - first_seed + 1 if seed else 0


def explore(options: argparse.Namespace, arguments: list[str]) -> Verdict:
    command = [options.explorer, "--events", "0", "--seed", str(options.seed), *arguments]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    failure = FAILURE.search(result.stdout)
    if result.returncode == 0:
        return Verdict()
    if result.returncode != 1 or not failure:
        sys.exit(f"mutants: `{' '.join(command)}` ended with {result.returncode}: {result.stderr}")
    return Verdict(*failure.groups())


def hunt(options: argparse.Namespace, mutant: Mutant) -> Verdict:
    areas = AREAS.get(os.path.dirname(mutant.source.path), ALL_AREAS)
    return explore(options, ["--mutant", str(mutant.number), "--runs", str(options.runs),
                             "--bound", options.bound, *areas])


def report(options: argparse.Namespace, mutant: Mutant, verdict: Verdict) -> bool:
    """Prints a verdict, and returns whether it is the one that was wanted."""
    wanted = bool(verdict.scenario) != bool(mutant.excuse)
    word = ("caught" if verdict.scenario else "excused") if wanted else (
        "CAUGHT, SO ITS EXCUSE IS WRONG:" if verdict.scenario else "SURVIVED")
    print(f"{word} {mutant.number:3} {mutant.name} ({mutant.place()})", flush=True)
    if verdict.scenario:
        runs = verdict.runs(options.seed)
        print(f"           by {verdict.scenario}, {f'in run {runs}' if runs else 'exhaustively'}: "
              f"{verdict.message.split(': ')[0][:60]}")
        if options.only:
            print(f"           {verdict.command}")
    return wanted


def summarize(mutants: list[Mutant], verdicts: dict[int, Verdict]) -> str:
    def caught(group: list[Mutant]) -> int:
        return sum(bool(verdicts.get(mutant.number, Verdict()).scenario) for mutant in group)

    faults = [mutant for mutant in mutants if mutant.function]
    weak = [mutant for mutant in mutants if not mutant.function]
    orderings = {(mutant.source.path, mutant.tokens) for mutant in weak}
    return (f"{caught(faults)} of {len(faults)} faults caught. {len(weak)} weakenings of "
            f"{len(orderings)} orderings: {caught(weak)} caught, "
            f"{sum(bool(mutant.excuse) for mutant in weak)} excused.")


def run(options: argparse.Namespace, mutants: list[Mutant]) -> bool:
    control = explore(options, ["--runs", "1000", "--bound", "1,1"])
    if control.scenario:
        sys.exit(f"mutants: {control.scenario} fails with no mutant: {control.message}\n"
                 f"{control.command}")
    mutants = [mutant for mutant in mutants
               if re.search(options.only, f"{mutant.name} ({mutant.place()})")]
    if not mutants:
        sys.exit(f"mutants: none matches '{options.only}'")
    tried = [mutant for mutant in mutants if options.excused or not mutant.excuse]
    verdicts, passed = {}, True
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for mutant, verdict in zip(tried, pool.map(lambda one: hunt(options, one), tried)):
            verdicts[mutant.number] = verdict
            passed &= report(options, mutant, verdict) and is_the_cause(options, verdict)
    print(f"{'Passed' if passed else 'FAILED'}: {summarize(mutants, verdicts)}")
    return passed


def is_the_cause(options: argparse.Namespace, verdict: Verdict) -> bool:
    """A catch counts only if its seed passes with no mutant."""
    seed = re.search(r"--seed \d+ --runs 1 \S+", verdict.command)
    unmutated = explore(options, seed.group().split()) if seed else Verdict()
    if unmutated.scenario:
        print(f"           BUT THAT FAILS WITH NO MUTANT TOO: {unmutated.command}")
    return not unmutated.scenario


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument("--tree", type=Path, help="write the sources with every mutant here")
    action.add_argument("--explorer", help="try each mutant on this, built from that tree")
    parser.add_argument("--only", default="", help="a pattern for mutants' names or places")
    parser.add_argument("--excused", action="store_true", help="check that those survive, too")
    parser.add_argument("--runs", type=int, default=40000, help="the most of each scenario")
    parser.add_argument("--bound", default="2,2", help="for the exhaustive search that follows")
    parser.add_argument("--seed", type=int, default=1)
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    sources = read_sources(ROOT)
    try:
        mutants = find_mutants(sources, FAULTS, EXCUSES)
    except Stale as problems:
        sys.exit("\n".join(f"mutants: {line}" for line in str(problems).splitlines()))
    if options.tree:
        write_tree(options.tree, sources, mutants)
    elif not run(options, mutants):
        sys.exit(1)


if __name__ == "__main__":
    main()
