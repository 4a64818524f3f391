"""The headers keep every promise in interface.txt, and make none that it lacks."""

import shutil
import unittest

from interface import RECORD, broken, describe
from staging import ROOT, SCRATCH


class Interface(unittest.TestCase):
    def test_nothing_recorded_has_changed(self):
        self.assertEqual(broken(describe()), [], "released programs depend on these")

    def test_everything_is_recorded(self):
        recorded = RECORD.read_text().splitlines()
        self.assertEqual([fact for fact in describe() if fact not in recorded], [],
                         "`make interface` records additions")

    def test_each_kind_of_change_is_noticed(self):
        for header, old, new, fact in (
                ("base.h", "pfa_trim(void)", "pfa_shrink(void)", "void pfa_trim(void)"),
                ("cost.h", "charge(uint64_t units)", "charge(uint32_t units)",
                 "void pfa_cost_charge(uint64_t)"),
                ("task.h", "pfa_task_fn(void *argument)", "pfa_task_fn(void **argument)",
                 "typedef void pfa_task_fn(void *)"),
                ("cost.h", "uint64_t work, span;", "uint64_t span, work;",
                 "pfa_cost.work: 8 bytes at 0"),
                ("base.h", "reserved[5]", "reserved[6]", "pfa_allocator: 64 bytes, aligned to 8"),
                ("base.h", "PFA_OK = 0,", "PFA_OK = 0, PFA_ENEW,", "PFA_ERANGE = 1")):
            with self.subTest(new):
                copy = shutil.copytree(ROOT / "include", SCRATCH / "include", dirs_exist_ok=True)
                changed = copy / "pfarray" / header
                changed.write_text(changed.read_text().replace(old, new))
                self.assertIn(fact, broken(describe(copy)))
