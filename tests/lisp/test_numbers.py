"""Arithmetic, against Python's, round the edges of small integers and of floats."""
import struct

from lisp import SCALE, SEED, Case, one_thread


def quotient(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


OPERATIONS = {"plus": lambda a, b: a + b, "difference": lambda a, b: a - b,
              "times": lambda a, b: a * b, "quotient": quotient,
              "remainder": lambda a, b: a - b * quotient(a, b), "max": max,
              "lessp": lambda a, b: "t" if a < b else "nil",
              "eqn": lambda a, b: "t" if a == b else "nil"}


@one_thread
class Numbers(Case):
    def printed(self, forms):
        return self.output(self.save("a.lisp", "".join(f"(print {f})" for f in forms))).split()

    def test_integers(self):
        edges = [sign * (2 ** bits + step) for bits in (0, 31, 62, 63, 130) for step in (-1, 0, 1)
                 for sign in (1, -1)]
        cases = [(name, a, b) for name in OPERATIONS for a in edges for b in edges if b]
        self.assertEqual(self.printed(f"({name} {a} {b})" for name, a, b in cases),
                         [str(OPERATIONS[name](a, b)) for name, a, b in cases])

    def test_floats_print_so_as_to_read_back(self):
        numbers = [struct.unpack("d", struct.pack("Q", self.random.randrange(0x7ff << 52)))[0]
                   for _ in range(1000 * SCALE)]
        self.assertEqual([float(text) for text in self.printed(numbers)], numbers, SEED)

    def test_big_integers_round_to_the_nearest_float(self):
        numbers = [(self.random.getrandbits(54) << 40) + self.random.randrange(2)
                   for _ in range(500 * SCALE)]
        self.assertEqual([float(text) for text in self.printed(f"(float {n})" for n in numbers)],
                         [float(n) for n in numbers], SEED)
