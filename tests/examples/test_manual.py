"""Each command in docs/examples.md prints what the page shows after it."""
import os
import re
import unittest

from programs import BUILD, ROOT, run

COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ |```).*\n)*)", re.MULTILINE)


class Manual(unittest.TestCase):
    def test_commands_print_what_is_shown(self):
        commands = COMMAND.findall((ROOT / "docs/examples.md").read_text())
        self.assertTrue(commands)
        path = f"{BUILD / 'bin'}:{os.environ['PATH']}"
        for command, shown in commands:
            with self.subTest(command):
                done = run("sh", "-c", command, env={**os.environ, "PATH": path})
                self.assertEqual((done.returncode, done.stdout), (0, shown))
