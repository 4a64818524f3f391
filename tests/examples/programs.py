"""Finds and runs the built examples."""
import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PFA_BUILD", ROOT / "build"))
DATA = Path(os.environ.get("PFA_DATA", ROOT.parent / "shared/data"))
VARIANT = os.environ.get("PFA_VARIANT", "plain")


def run(*command, stdin=b"", **options):
    done = subprocess.run(command, input=stdin.encode() if isinstance(stdin, str) else stdin,
                          capture_output=True, timeout=120, **options)
    done.stdout = done.stdout.decode(errors="replace")
    done.stderr = done.stderr.decode(errors="replace")
    # A sanitizer exits with status 1, just as a refusal does.
    assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr, done.stderr
    return done


def graph(content, *options):
    return run(BUILD / "bin/graph", "--no-timing", *options, "-", stdin=content)


def figures(done):
    """The `name: number` lines of a run that must have succeeded."""
    assert done.returncode == 0, done.stderr
    return {name: int(value) for name, value in re.findall(r"(?m)^([a-z -]+): (\d+)$", done.stdout)}


def counts(done):
    found = figures(done)
    return tuple(found[name] for name in ("vertices", "edges", "components", "largest"))
