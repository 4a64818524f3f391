"""One staged install for all the tests here, and the means to build against it."""

import atexit
import functools
import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SCRATCH = Path(tempfile.mkdtemp(prefix="pfarray-"))
atexit.register(shutil.rmtree, SCRATCH)

PREFIX = "/opt/pfarray"
INSTALL_ALL = ["install", "install-lisp", "install-sheet", "install-reactive"]
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]
CC = shlex.split(os.environ.get("CC", "cc"))
CXX = shlex.split(os.environ.get("CXX", "c++"))


def attempt(*command, cwd=ROOT, **variables):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "MFLAGS"))}
    return subprocess.run([str(word) for word in command], cwd=cwd, text=True, check=False,
                          env={**environment, **variables}, capture_output=True)


def run(*command, **options):
    result = attempt(*command, **options)
    if result.returncode != 0:
        raise AssertionError(f"{command} failed:\n{result.stdout}{result.stderr}")
    return result.stdout


def make(*arguments):
    build = os.path.relpath(os.environ.get("PFA_BUILD", ROOT / "build"), ROOT)
    return run("make", f"BUILD={build}", *arguments)


@functools.lru_cache(maxsize=None)
def installed():
    make(*INSTALL_ALL, f"DESTDIR={SCRATCH}/stage", f"PREFIX={PREFIX}")
    return Path(f"{SCRATCH}/stage{PREFIX}")


def finding_the_install():
    return {"PKG_CONFIG_PATH": str(installed() / "lib/pkgconfig"),
            "PKG_CONFIG_SYSROOT_DIR": f"{SCRATCH}/stage",
            "LD_LIBRARY_PATH": str(installed() / "lib")}


def pkg_config(*arguments, package="pfarray"):
    return shlex.split(run("pkg-config", *arguments, package, **finding_the_install()))


def build_and_run(*command, libraries=None):
    program = SCRATCH / "program"
    run(*command, *STRICT, *pkg_config("--cflags"), "-o", program,
        *(libraries or pkg_config("--libs")))
    return run(program, **finding_the_install())
