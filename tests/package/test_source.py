"""The source keeps to the map in docs/internals.md, and each memory ordering names its partner."""

import collections
import re
import unittest

from staging import ROOT

TAG = re.compile(r"(?<![\w)\]])\[([A-Z_]+)\]")
COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
ORDERING = re.compile(r"(?<!signal_fence\()\b(__ATOMIC_)?(ACQUIRE|RELEASE|ACQ_REL|SEQ_CST)\b")


def sources(*folders):
    return [path for folder in folders for path in sorted((ROOT / folder).rglob("*.[ch]"))]


def included(path):
    return re.findall(r'^#include [<"](.*)[>"]', path.read_text(), re.MULTILINE)


def layers():
    rows = re.findall(r"^\| `src/(\w+)` \|.*\|(.*)\|$", (ROOT / "docs/internals.md").read_text(),
                      re.MULTILINE)
    return {folder: set(re.findall(r"\w+", below)) for folder, below in rows}


def paragraphs():
    """Each definition at the top level, with the comment above it."""
    for path in sources("src", "include"):
        if path != ROOT / "src/base/atomic.h":
            for text in re.split(r"\n\n(?=\S)", path.read_text()):
                yield path.relative_to(ROOT), text


class Source(unittest.TestCase):
    def test_each_folder_includes_just_what_the_map_says(self):
        found = {folder.name: {name.split("/")[0] for path in sources(folder)
                               for name in included(path) if (ROOT / "src" / name).exists()}
                 - {folder.name} for folder in (ROOT / "src").iterdir()}
        self.assertEqual(found, layers())

    def test_only_the_cell_uses_liburcu(self):
        users = {path.parent.name for path in sources("src", "include")
                 if any(name.startswith("urcu") for name in included(path))}
        self.assertEqual(users, {"cell"})

    def test_examples_and_clients_use_only_the_public_interface(self):
        private = re.compile(r"private_(values|word)|pfa_(hit|miss|table)_|include .(pfarray|src)/")
        self.assertEqual([path for path in sources("examples", "clients")
                          if private.search(path.read_text())], [])

    def test_each_ordering_has_a_tag(self):
        ordered = [(path, text) for path, text in paragraphs()
                   if ORDERING.search(COMMENT.sub("", text))]
        self.assertTrue(ordered)
        self.assertEqual([f"{path}: {text[:200]}" for path, text in ordered
                          if not TAG.search(text)], [])

    def test_each_tag_says_what_it_pairs_with(self):
        comments = [comment for _, text in paragraphs() for comment in COMMENT.findall(text)]
        uses = collections.Counter(tag for comment in comments for tag in TAG.findall(comment))
        self.assertIn("TRAIL", uses)
        self.assertEqual([comment for comment in comments if "pairs with" not in comment.lower()
                          and any(uses[tag] == 1 for tag in TAG.findall(comment))], [])
