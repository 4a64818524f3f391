"""Mutated source, images and calls. Each must give a result or an error, and never a crash.
`make fuzz-lisp` goes much further with the first two."""
import re
import struct
import zlib

from lisp import HERE, ROOT, SCALE, SEED, Case, one_thread

PIECES = [*(bytes([byte]) for byte in b"()[]'`,.!\"%;#@-e0 \n\r\0\xc2\xff"), b"#[", b",@", b"1.5"]
NUMBERS = [bytes([byte]) for byte in range(24)] + [b"\x7f", b"\xff" * 9 + b"\1", b"\xff\xff\3"]

ROUND_TRIP = """
(de check (file)
  (rds (open file 'input))
  (let ((outcome (errorset '(read))))
    (close (or (rds nil) (open file 'input)))
    (when (and (pairp outcome) (neq (car outcome) !$eof!$))
      (wrs (open "echo" 'output))
      (print (car outcome))
      (close (wrs nil))
      (rds (open "echo" 'input))
      (prin2t (if (equal (read) (car outcome)) "same" file))
      (close (rds nil)))))"""

ARGUMENTS = ["nil", "t", "0", "-1", "3", "1.5", "(expt 2 70)", "'x", "'car", '"text"', "(list 1 2)",
             "(cons 1 2)", "(list (list 'a 1))", "(list 'lambda)", "(mkvect 1)", "(anew 2 0)",
             "(lambda (x) x)", "(mutex)", "(condvar)", "(thread 1)", "(thread_pool 0)"]


@one_thread
class Fuzz(Case):
    def mutate(self, data, pieces):
        data = bytearray(data)
        for _ in range(self.random.randint(1, 3)):
            at = self.random.randrange(len(data) + 1)
            data[at:at + self.random.choice((0, 1, 1, 1, 2))] = self.random.choice(pieces)
        return bytes(data)

    def test_whatever_the_reader_accepts_prints_and_reads_back(self):
        forms = [form for file in sorted((HERE / "suite").glob("*.lisp"))
                 for form in file.read_bytes().split(b"\n\n") if b"`" not in form]
        for _ in range(SCALE):
            names = [self.save(f"in{n}", self.mutate(self.random.choice(forms), PIECES))
                     for n in range(1500)]
            verdicts = self.output("-e", ROUND_TRIP, "-e",
                                   f"(mapc '({' '.join(names)}) 'check)").split()
            self.assertEqual(set(verdicts), {"same"}, SEED)
            self.assertTrue(300 < len(verdicts) < 1400, len(verdicts))

    def test_an_image_with_a_forged_checksum_loads_or_is_refused(self):
        good = (HERE / "format1.img").read_bytes()
        outcomes = set()
        for _ in range(150 * SCALE):
            payload = self.mutate(good[20:-4], NUMBERS)
            image = good[:12] + struct.pack("<Q", len(payload)) + payload
            self.save("a.img", image + struct.pack("<I", zlib.crc32(image)))
            done = self.lisp("-i", "a.img", "-e", "(reclaim) (concat things) (broken '(1))")
            self.assertIn(done.returncode, (0, 1), SEED)
            outcomes.add("damaged image: it has a bad" in done.stderr)
        self.assertEqual(outcomes, {True, False})

    def test_every_builtin_and_special_form_checks_its_arguments(self):
        sources = "".join(file.read_text() for file in sorted((ROOT / "clients/lisp").rglob("*.c")))
        # These would end the run, spin, or change what later calls mean.
        spared = {"quit", "while", "remob", "remd", "putd", "de", "df", "dm", "preserve"}
        calls = [f"({name} {' '.join(self.random.choices(ARGUMENTS, k=self.random.randrange(4)))})"
                 for name in re.findall(r'\{"([^"]+)", (?:lisp|compile)_', sources)
                 if name not in spared for _ in range(40 * SCALE)]
        done = self.lisp(self.save("a.lisp", "".join(f"(errorset '{call})\n" for call in calls)),
                         "-e", "(quit 42)")
        self.assertEqual(done.returncode, 42, f"seed {SEED}: {done.stderr}")
