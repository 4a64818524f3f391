"""`make setup`, against stand-ins for the package tools."""

import shutil
import tempfile
import unittest
from pathlib import Path

from staging import ROOT, SCRATCH, run


def machine(missing, user=0, apt=True):
    """A folder to serve as the whole PATH."""
    tools = Path(tempfile.mkdtemp(dir=SCRATCH))
    scripts = {
        "id": f"echo {user}",
        "sudo": 'printf "sudo "; "$@"',
        "dpkg-query": f'case " {missing} " in *" $4 "*) exit 1;; esac; printf installed',
        **({"apt-get": 'echo apt-get "$@"'} if apt else {}),
    }
    for name, text in scripts.items():
        (tools / name).write_text(f"#!/bin/sh\n{text}\n")
        (tools / name).chmod(0o755)
    (tools / "env").symlink_to(shutil.which("env"))
    return str(tools)


def setup(path, *packages):
    return run(ROOT / "mk/setup.sh", *packages, PATH=path).splitlines()


def packages_for(*goals):
    plan = run("make", "-n", "MAKE=true", "setup", *goals).splitlines()
    return set(next(line for line in plan if line.startswith("mk/setup.sh")).split()[1:])


class Setup(unittest.TestCase):
    def test_only_missing_packages_are_installed(self):
        self.assertRegex(setup(machine("b d"), "a", "b", "c", "d")[-1], "^apt-get install .*0 b d$")
        self.assertEqual(setup(machine(""), "a", "b"), [])

    def test_others_than_root_go_through_sudo(self):
        self.assertRegex(setup(machine("a", user=1000), "a")[-1], "^sudo apt-get install .* a$")

    def test_without_apt_the_names_are_printed(self):
        self.assertRegex(setup(machine("a", apt=False), "a", "b")[0], ": a b$")

    def test_each_goal_brings_its_own_packages(self):
        self.assertIn("gcc", packages_for())
        self.assertNotIn("libcmocka-dev", packages_for())
        self.assertIn("libcmocka-dev", packages_for("test"))
        self.assertIn("pkg-config", packages_for("install"))
