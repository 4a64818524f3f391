"""Runs every test_*.py in this folder, and ends with a count."""
import os
import sys
import unittest
from collections import Counter

suite = unittest.defaultTestLoader.discover(os.path.dirname(os.path.abspath(__file__)))
result = unittest.TextTestRunner(stream=sys.stdout).run(suite)
for reason, count in Counter(reason for _, reason in result.skipped).items():
    print(f"{count} skipped: {reason}")
failed = len(result.failures) + len(result.errors)
print(f"{max(0, result.testsRun - len(result.skipped) - failed)} passed, {failed} failed")
sys.exit(1 if failed or not result.testsRun else 0)
