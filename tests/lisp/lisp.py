"""Runs the built pfa-lisp, in a scratch folder."""
import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PROGRAM = Path(os.environ.get("PFA_BUILD", ROOT / "build")) / "bin/pfa-lisp"
VARIANT = os.environ.get("PFA_VARIANT", "plain")
SEED = int(os.environ.get("PFA_TEST_SEED", "1"))
SCALE = int(os.environ.get("PFA_TEST_SCALE", "1"))

# ThreadSanitizer cannot follow more than 65,536 frames, nor AddressSanitizer a jump over 64 MiB.
DEFAULTS = {"tsan": ["--stack=2M"], "asan": ["--stack=32M"]}.get(VARIANT, [])
one_thread = unittest.skipIf(VARIANT == "tsan", "runs on one thread")
plain_only = unittest.skipUnless(VARIANT == "plain", "the plain variant covers it")


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.random = random.Random(SEED)

    def save(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def lisp(self, *arguments, stdin="", workers=3, **options):
        done = subprocess.run(
            [PROGRAM, *DEFAULTS, *arguments], input=stdin.encode(), cwd=self.folder, timeout=300,
            env={"TSAN_OPTIONS": "atexit_sleep_ms=0", **os.environ, "PFA_WORKERS": str(workers)},
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options})
        done.stdout = (done.stdout or b"").decode(errors="replace")
        done.stderr = done.stderr.decode(errors="replace")
        # A sanitizer exits with status 1, just as an error does.
        self.assertNotRegex(done.stderr, "Sanitizer|runtime error", f"seed {SEED}")
        return done

    def output(self, *arguments, **options):
        done = self.lisp(*arguments, **options)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout

    def value(self, source, *arguments, **options):
        """What the last of some expressions gives, as it prints."""
        return self.output(*arguments, "-e", f"(prin1 (eval '(progn {source})))", **options)

    def refusal(self, *arguments, status=1, **options):
        done = self.lisp(*arguments, **options)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stderr
