"""The editor's undo, redo and diff match a model that copies the document at every edit."""
import tempfile
import unittest

from programs import example, seeds


class Model:
    def __init__(self):
        self.states = [([], 1)]  # each is its (number, text) pairs, and the next line's number
        self.now = 0
        self.script, self.output = [], []

    def edit(self, chance):
        lines, fresh = self.states[self.now]
        at, text = chance.randrange(len(lines) or 1), chance.choice(["", "a", " b c", "\xe9", "%s"])
        name = chance.choice(["append", "insert", "change", "delete"] if lines else ["append"])
        if name == "append":
            self.script.append(f"append {text}")
            state = lines + [(fresh, text)], fresh + 1
        elif name == "insert":
            self.script.append(f"insert {lines[at - 1][0] if at else 0} {text}")
            state = lines[:at] + [(fresh, text)] + lines[at:], fresh + 1
        elif name == "change":
            self.script.append(f"change {lines[at][0]} {text}")
            state = lines[:at] + [(lines[at][0], text)] + lines[at + 1:], fresh
        else:
            self.script.append(f"delete {lines[at][0]}")
            state = lines[:at] + lines[at + 1:], fresh
        self.now += 1
        self.states[self.now:] = [state]

    def travel(self, chance):
        target = min(max(self.now + chance.randint(-6, 6), 0), len(self.states) - 1)
        self.script += ["undo" if target < self.now else "redo"] * abs(target - self.now)
        self.now = target

    def show(self, _):
        self.script.append("print")
        self.output += [f"{number}\t{text}" for number, text in self.states[self.now][0]]

    def diff(self, chance):
        a, b = (chance.randrange(len(self.states)) for _ in range(2))
        self.script.append(f"diff {a} {b}")
        old, new = dict(self.states[a][0]), dict(self.states[b][0])
        for number in sorted(old.keys() | new.keys()):
            if old.get(number) != new.get(number):
                self.output += [f"{mark}{number}\t{side[number]}"
                                for mark, side in (("-", old), ("+", new)) if number in side]


def edit_file(content, commands):
    with tempfile.NamedTemporaryFile() as file:
        file.write(content)
        file.flush()
        return example("editor", file.name, stdin=commands)


class Editor(unittest.TestCase):
    def test_random_scripts_match_the_model(self):
        for seed, chance in seeds(4):
            model = Model()
            steps = [model.edit, model.travel, model.show, model.diff]
            for step in chance.choices(steps, (12, 2, 1, 1), k=1000):
                step(chance)
            with self.subTest(seed=seed):
                done = example("editor", stdin="\n".join(model.script), PFA_CHECK=str(seed % 2))
                self.assertEqual((done.returncode, done.stderr), (0, ""))
                self.assertEqual(done.stdout.splitlines(), model.output)

    def test_a_file_is_state_zero(self):
        for content in b"one\ntwo\n", b"\xef\xbb\xbfone\r\ntwo":
            done = edit_file(content, "change 1 uno\ndiff 0 1\nundo\nprint\n")
            self.assertEqual(done.stdout, "-1\tone\n+1\tuno\n1\tone\n2\ttwo\n")

    def test_a_file_that_would_be_misread_is_refused(self):
        for content, message in ("one".encode("utf-16"), "not UTF-8"), (b"a\rb\r", "CR alone"):
            done = edit_file(content, "print\n")
            self.assertEqual((done.returncode, done.stdout), (1, ""))
            self.assertIn(message, done.stderr)

    def test_a_mistake_names_its_line_and_changes_nothing(self):
        for command, message in [
                ("redo", "nothing to redo"), ("delete 1", "no such line"),
                ("change 0 x", "no such line"), ("insert 3 x", "no such line"),
                ("delete -1", "no such line"), ("delete", "no such line"),
                ("delete 2 2", "delete takes one"), ("diff 0 2", "diff takes"),
                ("diff 0", "diff takes"), ("undo 2", "unknown command"), ("x", "unknown command")]:
            with self.subTest(command):
                done = edit_file(b"one\ntwo\n", f"delete 1\n{command}\nprint\n")
                self.assertEqual((done.returncode, done.stdout), (1, "2\ttwo\n"))
                self.assertIn(f"line 2: {message}", done.stderr)
        self.assertIn("line 1: nothing to undo", example("editor", stdin="undo").stderr)
