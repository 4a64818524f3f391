"""Times pfa-lisp against Guile's interpreter, on two workers against one, and without its meter."""
import argparse
import itertools
import os
import statistics
import subprocess
import sys

from gabriel import BENCHMARKS, HERE, guile_command, lisp_arguments

EXAMPLES = HERE.parents[1] / "clients/lisp/examples"
Run = tuple[list[str], int]  # a command, and its workers


def milliseconds(run: Run, answer: str) -> int:
    command, workers = run
    done = subprocess.run(command, env={**os.environ, "PFA_WORKERS": str(workers)},
                          stdout=subprocess.PIPE, text=True, check=True)
    *_, given, time = done.stdout.splitlines()
    if given != answer:
        sys.exit(f"{' '.join(command)} gave {given}, not {answer}")
    return max(1, int(time))


def race(name: str, answer: str, first: Run, second: Run, repeats: int) -> float:
    """Runs the two in turn, and prints the median of each and the second over the first."""
    times = [(milliseconds(first, answer), milliseconds(second, answer)) for _ in range(repeats)]
    ours, theirs = (statistics.median(side) for side in zip(*times))
    print(f"{name:12} {ours:11.0f} {theirs:11.0f} {theirs / ours:7.2f}", flush=True)
    return float(theirs / ours)


def heading(first: str, second: str) -> None:
    print(f"\n{'ms':12} {first:>11} {second:>11} {'ratio':>7}")


def against_guile(lisp: str, repeats: int) -> None:
    heading("pfa-lisp", "Guile")
    ratios = [race(name, answer, ([lisp, *lisp_arguments(name, rounds)], 1),
                   (guile_command(name, rounds), 1), repeats)
              for name, (rounds, answer) in BENCHMARKS.items()]
    print(f"{'geometric mean':36} {statistics.geometric_mean(ratios):7.2f}")


def timed(lisp: str, *arguments: str) -> list[str]:
    return [lisp, str(HERE / "prelude.lisp"), *arguments, "-e", "(measure 1)"]


def sort_in_parallel(lisp: str, repeats: int) -> None:
    heading("2 workers", "1 worker")
    command = timed(lisp, str(EXAMPLES / "sort.lisp"), str(HERE / "sort.lisp"))
    numbers = itertools.accumulate(range(999999), lambda seed, _: seed * 48271 % (2 ** 31 - 1),
                                   initial=48271)
    race("merge sort", str(sorted(numbers)[500000]), (command, 2), (command, 1), repeats)


def without_the_meter(lisp: str, repeats: int) -> None:
    heading("--no-cost", "default")
    for name in ("gets", "sets"):
        command = timed(lisp, str(HERE / "arrays.lisp"), "-e", f"(de answer () ({name}))")
        race(f"5M {name}", "7", ([*command, "--no-cost"], 1), (command, 1), repeats)


def main() -> None:
    parts = {"gabriel": against_guile, "sort": sort_in_parallel, "meter": without_the_meter}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lisp", help="the path of pfa-lisp")
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    for name in [options.only] if options.only else parts:
        parts[name](options.lisp, options.repeats)


if __name__ == "__main__":
    main()
