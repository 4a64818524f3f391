"""Measures which of the explorer's planted faults in arrays and cells pfa-stress catches.

Each is tried with the usual thresholds and then with tiny ones. Weakened orderings are left out:
a compiler turns an ordering that is chosen at run time into the strongest.
"""
import argparse
import os
import re
import shlex
import subprocess
from pathlib import Path

from faults import FAULTS
from rewrite import locate, read_sources, write_tree

ROOT = Path(__file__).resolve().parents[3]
FOLDERS = ("include/", "src/array/", "src/store/", "src/cell/")
THRESHOLDS = {"usual": [], "tiny": ["-DPFA_TINY"]}


def build(options, thresholds):
    tree, program = options.folder / "tree", options.folder / thresholds
    switch = Path(__file__).with_name("switch")
    subprocess.run(
        [*shlex.split(options.compile), *THRESHOLDS[thresholds], "-w", "-o", program,
         f"-I{tree}/include", f"-I{tree}/src", "-include", f"{switch}.h", f"{switch}.c",
         *tree.glob("src/*/*.c"), *ROOT.glob("tools/stress/*.c"), *shlex.split(options.libraries)],
        check=True)


def failure(options, thresholds, number):
    """The last line of a run that failed, or None."""
    done = subprocess.run(
        [options.folder / thresholds, "--seed=1", "--threads=2", "--patience=10",
         f"--operations={options.operations}"],
        env={**os.environ, "PFA_MUTANT": str(number)}, text=True, capture_output=True)
    return None if done.returncode == 0 else (done.stdout or done.stderr).splitlines()[-1]


def hunt(options, mutant):
    for thresholds in THRESHOLDS:
        if line := failure(options, thresholds, mutant.number):
            print(f"{thresholds:6} {mutant.name}: {re.split('[,;]', line)[0]}", flush=True)
            return thresholds
    print(f"missed {mutant.name}", flush=True)
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--compile", required=True)
    parser.add_argument("--libraries", required=True)
    parser.add_argument("--operations", default="10000000", help="for each run")
    parser.add_argument("--only", default="", help="a pattern for faults' names")
    options = parser.parse_args()

    sources = read_sources(ROOT)
    mutants = [mutant for mutant in (locate(fault, sources) for fault in FAULTS)
               if mutant.source.path.startswith(FOLDERS) and re.search(options.only, mutant.name)]
    for number, mutant in enumerate(mutants, 1):
        mutant.number = number
    write_tree(options.folder / "tree", sources, mutants)
    for thresholds in THRESHOLDS:
        build(options, thresholds)
        if line := failure(options, thresholds, 0):
            raise SystemExit(f"With no fault planted: {line}")
    results = [hunt(options, mutant) for mutant in mutants]
    print(f"Of {len(results)} faults, {results.count('usual')} were caught with the usual "
          f"thresholds and {results.count('tiny')} more with tiny ones.")


if __name__ == "__main__":
    main()
