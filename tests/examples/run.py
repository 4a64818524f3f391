"""Runs every test_*.py in this folder, or those that match a pattern, and ends with a count."""
import os
import sys
import unittest
from collections import Counter

folder = os.path.dirname(os.path.abspath(__file__))
suite = unittest.defaultTestLoader.discover(folder, *sys.argv[1:2])
result = unittest.TextTestRunner(stream=sys.stdout).run(suite)
for reason, count in Counter(reason for _, reason in result.skipped).items():
    print(f"{count} skipped: {reason}")
failed = len(result.failures) + len(result.errors)
print(f"{max(0, result.testsRun - len(result.skipped) - failed)} passed, {failed} failed")
sys.exit(1 if failed or not result.testsRun else 0)
