"""The commands, and the examples in the manual."""
import json
import os
import re
import resource
import subprocess

from harness import BUILD, ROOT, Case, as_csv, as_xlsx

MODEL = 'price,10\ncount,3\ntotal,=B1*B2\nnote,"=IF(B3>50,B4,1)"\n'


class Commands(Case):
    def setUp(self):
        super().setUp()
        self.file(MODEL)

    def test_calc_sets_values_formulas_and_ranges(self):
        cells = self.cells("in.csv", "--set", "Sheet1!B2=5", "--set", "C1:C2==B1*2",
                           "--set", "A1=", "--set", "A2='12")
        self.assertEqual(cells, {"B1": 10, "C1": 20, "A2": "12", "B2": 5, "C2": 10, "A3": "total",
                                 "B3": 50, "A4": "note", "B4": 1})
        self.assertEqual(self.output("calc", "-", "--show", "B3", stdin=MODEL),
                         "cell,value\nSheet1!B3,30\n")

    def test_a_cycle_is_reported_alike_on_any_number_of_threads(self):
        self.file(as_csv([f"=A{row % 50 + 1}+LOOP(9999)", f"=B{row}", 1] for row in range(1, 51)))
        runs = [self.run_sheet("calc", "in.csv", "--threads", threads, status=1)
                for threads in ("1", "2", "70")]
        self.assertEqual(len({(run.stdout, run.stderr) for run in runs}), 1)
        self.assertEqual(runs[0].stdout, "#CYCLE!,#CYCLE!,1\n" * 50)
        self.assertIn("Sheet1!A20 -> (30 more) -> Sheet1!A1\n", runs[0].stderr)

    def test_each_cell_of_an_array_formula_has_its_own_row_and_column(self):
        name = self.file(as_xlsx({"S": '<row r="2"><c r="B2"><f t="array" ref="B2:C3">'
                                       'ROW()*10+COLUMN()</f></c></row>'}), "a.xlsx")
        self.assertEqual(self.cells(name), {"B2": 22, "C2": 23, "B3": 32, "C3": 33})

    def test_rand_follows_the_seed(self):
        self.file("=RAND(),=RAND()\n" * 50)
        one, same, other = (self.output("calc", "in.csv", "--seed", seed, "--threads", threads)
                            for seed, threads in ("11", "14", "21"))
        self.assertEqual(one, same)
        self.assertEqual(len(set(re.split("[,\n]", (one + other).strip()))), 200)

    def test_check_passes_only_what_matches(self):
        def check(cells, *words, status):
            name = self.file(as_xlsx({"S": f"<row>{cells}</row>"}), "a.xlsx")
            return self.output("check", name, *words, status=status)
        stale = "<c><v>2</v></c><c><f>A1*2</f><v>4.001</v></c>"
        self.assertEqual(check(stale, status=1), "S!B1: stored 4.001, computed 4, by =A1*2\n"
                                                 "a.xlsx: 0 of 1 formulas match, 1 differ\n")
        check(stale, "--tolerance", "1e-3", status=0)
        check('<c t="str"><f>1=1</f><v>TRUE</v></c>', status=1)
        check("<c><f>1E-30</f><v>2E-30</v></c>", status=1)
        self.assertIn("1 have no stored value", check("<c><f>1</f></c>", status=1))
        self.assertIn("2 depend on RAND",
                      check("<c><f>RAND()</f><v>2</v></c><c><f>A1</f><v>2</v></c>", status=0))

    def test_sweep_tries_every_combination(self):
        table = json.loads(self.output("sweep", "in.csv", "--vary", "B1=-0.3..0.3:0.1", "--vary",
                                       "B2=1..99,x", "--show", "B3", "--format", "json"))
        self.assertEqual(table["columns"], ["Sheet1!B1", "Sheet1!B2", "Sheet1!B3"])
        self.assertEqual(table["rows"], [
            [a / 10, b, {"error": "#VALUE!"} if b == "x" else a / 10 * b]
            for a in range(-3, 4) for b in [*range(1, 100), "x"]])

    def test_sweep_reads_scenarios_and_names_the_first_with_a_cycle(self):
        done = self.run_sheet("sweep", "in.csv", "--show", "B4", "--scenarios",
                              self.file("B1,Sheet1!B2\n1,\n\n20,4\n", "cases.csv"), status=1)
        self.assertEqual(done.stdout, "Sheet1!B1,Sheet1!B2,Sheet1!B4\n1,3,1\n20,4,#CYCLE!\n")
        self.assertRegex(done.stderr, "scenario 2 .*\n.*Sheet1!B4 -> Sheet1!B4")
        self.output("sweep", "in.csv", "--vary", "B1=7", "--show", "B3", "-o", "table.xlsx")
        self.assertEqual(self.output("calc", "table.xlsx"), "Sheet1!B1,Sheet1!B3\n7,21\n")

    def test_a_typed_date_turns_no_other_value_into_a_date(self):
        self.assertEqual(self.output("prompt", "in.csv", stdin="set B1:B2=2024-01-15\nget B1:B2\n"
                                     "undo\nget B1\nredo\nget B2\n").splitlines()[1:],
                         ["Sheet1!B1 = 2024-01-15", "Sheet1!B2 = 2024-01-15", "Sheet1!B1 = 10",
                          "Sheet1!B2 = 2024-01-15"])
        self.assertIn("B1,10,2024-01-15,",
                      self.output("diff", "in.csv", "--set", "B1=2024-01-15", status=1))
        self.assertIn("\n5,3\n2024-01-15,3\n",
                      self.output("sweep", "in.csv", "--vary", "B1=5,2024-01-15", "--show", "B2"))

    def test_dates_cross_between_the_two_date_systems(self):
        name = self.file(as_xlsx({"S": "<row><c><v>1</v></c><c><f>YEAR(A1)</f></c></row>"},
                                 '<workbookPr date1904="1"/>'), "mac.xlsx")
        cases = self.file("A1\n2024-01-15\n12:00\n400\n", "cases.csv")
        self.assertEqual(self.output("sweep", name, "--scenarios", cases, "--show", "B1"),
                         "S!A1,S!B1\n2024-01-15,2024\n12:00:00,1904\n400,1905\n")
        self.assertIn("from 1904", self.run_sheet("diff", name, cases, status=1).stderr)

    def test_diff_compares_values_formulas_and_sheets(self):
        self.output("calc", "in.csv", "-o", "same.xlsx")
        self.assertEqual(len(self.output("diff", "in.csv", "same.xlsx").splitlines()), 1)
        other = self.file(MODEL.replace("B1*B2", "B2*B1") + "new\n", "other.csv")
        self.assertEqual(self.output("diff", "in.csv", other, status=1).splitlines()[1:],
                         ["Sheet1!B3,30,30,B1*B2,B2*B1", "Sheet1!A5,,new,,"])
        row = "<row><c><v>1</v></c></row>"
        files = [self.file(as_xlsx({"Both": row, name: row}), name + ".xlsx") for name in "XY"]
        self.assertEqual(self.output("diff", *files, status=1).splitlines()[1:],
                         ["X!A1,1,,,", "Y!A1,,1,,"])

    def test_the_prompt_recovers_from_a_cycle(self):
        done = self.run_sheet("prompt", "in.csv", stdin="set B1=99\nget B4\nundo\nget B4\nredo\n"
                              "set B2=0\nsave out.csv\nredo\nsave never.csv\n", status=2)
        self.assertRegex(done.stdout, "B4 = #CYCLE!.*\n.*B4 = 1 ")
        self.assertRegex(done.stderr, "circular reference.*\n.*line 8: there is nothing to redo")
        self.assertIn("total,0\nnote,1\n", (self.folder / "out.csv").read_text())
        self.assertFalse((self.folder / "never.csv").exists())

    def test_get_shows_one_complete_version_during_a_recalculation(self):
        self.file("1,=LOOP(A1)*0+A1\n")
        shown = self.output("prompt", "in.csv", stdin="start A1=5e7\nget A1:B1\nwait\nget B1\n")
        self.assertIn(re.findall(r" = (\d+)", shown), (["1", "1", "50000000"], ["50000000"] * 3))

    def test_long_work_shows_progress(self):
        self.file("=LOOP(1E8)\n" * 10000)
        with subprocess.Popen([BUILD / "bin/pfa-sheet", "calc", "in.csv", "--threads", "1"],
                              cwd=self.folder, stderr=subprocess.PIPE, text=True) as running:
            line = next(line for line in running.stderr if "reading" not in line)
            running.kill()
        self.assertRegex(line, r"recalculating: \d+%")

    def test_mistakes_are_named_and_lose_nothing(self):
        self.file("precious", "out.csv")
        for cause, words in {
                "no sheet named Nope": ["calc", "--set", "Nope!A1=1"],
                '"B0" is not a cell': ["calc", "--show", "B0"],
                "write JSON or xlsx": ["calc", "--set", "XFD999999=1"],
                "an = must follow": ["calc", "--set", "B1"],
                "ends too soon": ["calc", "--set", "B1==1+"],
                "could be two numbers": ["calc", "--set", "B1=1,234"],
                "--vary is not for calc": ["calc", "--vary", "B1=1"],
                "no option --frob": ["calc", "--frob"],
                "not one of csv, json, xlsx": ["calc", "--format", "ods"],
                "from 1 to 1024": ["calc", "--threads", "0"],
                "not one of calc,": ["calculate"],
                "needs a second file": ["diff"],
                "sweep needs --show": ["sweep", "--vary", "B1=1"],
                "B1: it is varied twice": ["sweep", "--show", "B3", "--vary", "B1=1", "--vary",
                                           "Sheet1!B1=2"],
                "do not lead from": ["sweep", "--show", "B3", "--vary", "B1=5..1"],
                "1000000 scenarios": ["sweep", "--show", "B3", "--vary", "B1=1..1e9"]}.items():
            self.refused(cause, *words, "in.csv", "-o", "out.csv")
        self.file(as_xlsx({"a name that is too long for any xlsx file": ""}), "long.xlsx")
        self.refused("the sheet a name", "calc", "long.xlsx", "--format", "xlsx", "-o", "out.csv")
        self.assertEqual((self.folder / "out.csv").read_text(), "precious")
        self.assertEqual(sorted(os.listdir(self.folder)), ["in.csv", "long.xlsx", "out.csv"])
        self.refused("No such file", "calc", "in.csv", "-o", "absent/out.csv")

    def test_a_write_that_runs_out_of_room_keeps_the_old_file(self):
        """The xlsx file itself would fit in the larger room, but not its unpacked sheet."""
        self.file("1,2,3,abc\n" * 3000)
        for name in "out.csv", "out.json", "out.xlsx":
            for room in 1000, 20000:
                self.file("precious", name)
                self.refused(f"pfa-sheet: {name}: ", "calc", "in.csv", "-o", name, preexec_fn=(
                    lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))))
                self.assertEqual((self.folder / name).read_text(), "precious")
        self.assertEqual(len(os.listdir(self.folder)), 4)

    def test_an_input_is_never_replaced(self):
        os.symlink("in.csv", self.folder / "link.csv")
        other = self.file("B1\n2\n", "other.csv")
        for words in (["calc", "in.csv"], ["diff", other, "link.csv"],
                      ["sweep", other, "--show", "A1", "--scenarios", "in.csv"]):
            self.refused("is an input", *words, "-o", "./in.csv")
        self.refused("is an input", "prompt", "in.csv", stdin="save link.csv\n")
        self.assertEqual((self.folder / "in.csv").read_text(), MODEL)

    def test_csv_is_not_passed_off_as_another_format(self):
        self.refused("only csv, json and xlsx", "calc", "in.csv", "-o", "out.ODS")
        self.refused("only csv, json and xlsx", "prompt", "in.csv", stdin="save out.xml\n")
        self.assertEqual(os.listdir(self.folder), ["in.csv"])
        self.output("calc", "in.csv", "-o", "out.xls", "--format", "csv")
        self.output("calc", "in.csv", "-o", "out.txt")

    def test_any_text_survives_xlsx(self):
        for text in "_x000D_", "_x005F_x0041_", "a\1b", "a\r\nb\t", "\uffff", "=1", "<r>&</r>":
            self.output("calc", "in.csv", "--set", f"C1='{text}", "--set", f'C2=="{text}"',
                        "-o", "out.xlsx")
            cells = self.cells("out.xlsx")
            self.assertEqual([cells["C1"], cells["C2"]], [text, text])
            self.output("check", "out.xlsx")

    def test_the_man_page_has_every_option(self):
        manual = (ROOT / "clients/sheet/pfa-sheet.1").read_text().replace("\\-", "-")
        options = set(re.findall(r"--[a-z]+", self.output("--help")))
        self.assertEqual(options, set(re.findall(r"--[a-z]+", manual)))
        self.assertRegex(self.output("--version"), r"^pfa-sheet \d+\.\d+\.\d+\n$")

    def test_the_manual_shows_what_really_happens(self):
        """In a console block, the lines after a command are its output. `cat` makes a file."""
        blocks = re.findall(r"```console\n(.*?)```", (ROOT / "docs/sheet.md").read_text(), re.S)
        steps = re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks))
        self.assertGreater(len(steps), 5)
        for command, expected in steps:
            if command.startswith("cat "):
                self.file(expected, command[4:])
                continue
            done = subprocess.run(command, shell=True, cwd=self.folder, text=True,
                                  env={**os.environ, "PATH": f"{BUILD}/bin:{os.environ['PATH']}"},
                                  stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
            self.assertEqual(done.stdout, expected, command)
