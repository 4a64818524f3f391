"""Finds and runs the built examples."""
import os
import random
import re
import subprocess
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PFA_BUILD", ROOT / "build"))
DATA = Path(os.environ.get("PFA_DATA", ROOT.parent / "shared/data"))
VARIANT = os.environ.get("PFA_VARIANT", "plain")
SCALE = int(os.environ.get("PFA_TEST_SCALE", 1))
SEED = int(os.environ.get("PFA_TEST_SEED", 1))


def run(*command, stdin=b"", **options):
    done = subprocess.run(command, input=stdin.encode() if isinstance(stdin, str) else stdin,
                          capture_output=True, timeout=120, **options)
    done.stdout = done.stdout.decode(errors="replace")
    done.stderr = done.stderr.decode(errors="replace")
    # A sanitizer exits with status 1, just as a refusal does.
    assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr, done.stderr
    # Under PFA_CHECK=1. A program that gives up need not release anything.
    assert done.returncode != 0 or "leaked handle" not in done.stderr, done.stderr
    return done


def example(name, *arguments, stdin=b"", **environment):
    return run(BUILD / "bin" / name, *arguments, stdin=stdin, env={**os.environ, **environment})


def real_input(name):
    if not (DATA / name).exists():
        raise unittest.SkipTest(f"{DATA} lacks {Path(name).parent}")
    return DATA / name


def seeds(count):
    """Each comes with its own generator."""
    return [(seed, random.Random(seed)) for seed in range(SEED, SEED + count * SCALE)]


def graph(content, *options):
    return run(BUILD / "bin/graph", "--no-timing", *options, "-", stdin=content)


def figures(done):
    """The `name: number` lines of a run that must have succeeded."""
    assert done.returncode == 0, done.stderr
    return {name: int(value) for name, value in re.findall(r"(?m)^([a-z -]+): (\d+)$", done.stdout)}


def counts(done):
    found = figures(done)
    return tuple(found[name] for name in ("vertices", "edges", "components", "largest"))
