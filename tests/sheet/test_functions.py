"""Every function against functions.tsv, and what becomes of formulas that have no value."""
import json
import re

from harness import ROOT, Case, as_csv

# Columns A to F. The cases go down column H.
DATA = [[1, "apple", 10, 2, 1, "=NA()"],
        [2, "Banana", '="20"', 4, "=1/0", 1],
        [3, "cherry", "TRUE", 4, "", ""],
        [4, "date", "", 7, "", ""],
        [5, "fig", '=""', 10, "", ""]]
# Columns I to M.
DEFINITIONS = [
    ['=DEFINE("triarea",J1,K1,L1,M1)', "=SQRT(J2*(J2-K1)*(J2-L1)*(J2-M1))"],
    ["", "=SUM(K1:M1)/2"],
    ['=DEFINE("factorial",J3,K3)', "=IF(K3<2,1,K3*FACTORIAL(K3-1))"],
    ['=DEFINE("countdown",J4,K4)', '=IF(K4<1,"done",COUNTDOWN(K4-1))'],
    ['=DEFINE("plus",J5,K5,L5)', "=K5+L5"]]
LINES = (ROOT / "tests/sheet/functions.tsv").read_text().splitlines()
CASES = [line.split("\t") for line in LINES if "\t" in line]


def workbook():
    return as_csv((DATA[i] if i < 5 else [""] * 6) + ["", "=" + formula]
                  + (DEFINITIONS[i] if i < 5 else []) for i, (formula, _) in enumerate(CASES))


class Functions(Case):
    def test_each_case(self):
        cells = self.cells(self.file(workbook()))
        for row, (formula, text) in enumerate(CASES, 1):
            expected = {"error": text} if text[0] == "#" else json.loads(text)
            with self.subTest(formula):
                found = cells[f"H{row}"]
                if type(expected) in (int, float) and type(found) in (int, float):
                    self.assertLessEqual(abs(found - expected), abs(expected) * 1e-12, found)
                else:
                    self.assertEqual(repr(found), repr(expected))

    def test_every_function_has_a_case_and_is_in_the_manuals(self):
        sources = "".join(p.read_text() for p in (ROOT / "clients/sheet/functions").glob("*.c"))
        names = set(re.findall(r'\{"([A-Z0-9]+)", \d', sources))
        self.assertGreater(len(names), 100)
        self.assertEqual(names - set(re.findall(r"(\w+)\(", workbook())), set())
        for manual in "docs/sheet.md", "clients/sheet/pfa-sheet.1":
            self.assertEqual(names - set(re.findall(r"\w+", (ROOT / manual).read_text())), set())

    def test_the_cases_survive_a_trip_through_xlsx(self):
        self.output("calc", self.file(workbook()), "-o", "out.xlsx")
        self.assertNotIn("differ", self.output("check", "out.xlsx"))

    def test_what_is_unsupported_is_named_and_cannot_be_caught(self):
        name = self.file(as_csv([["=IFERROR(XLOOKUP(1,2,3),0)", "=ISERROR(A1)", "=IF(1,2,NOPE())"],
                                 ["=SUM(Table1[x])", "=ROUND(1)", "=Other!A1"]]))
        done = self.run_sheet("calc", name, status=1)
        self.assertEqual(done.stdout.splitlines()[0], "#UNSUPPORTED!,#UNSUPPORTED!,2")
        self.assertEqual(done.stderr.replace("pfa-sheet: Sheet1!", "").splitlines(), [
            "A1: the function XLOOKUP is not supported",
            "A2: references to tables and to other workbooks are not supported",
            "B2: ROUND cannot take 1 argument",
            "C2: there is no sheet named Other"])

    def test_runaway_evaluation_stops_at_a_limit(self):
        for body in ("=1+F(C1)", "=D1", "=SUM(MAP(CLOSURE(\"f\"),{1,2}))", "=LOOP(1E10)",
                     "=F(CLOSURE(\"f\",C1))", "=SUMPRODUCT(G:XFD*2)"):
            name = self.file(as_csv([['=DEFINE("f",B1,C1)', body, 1, "=B1"], ["=IFERROR(F(1),0)"]]))
            with self.subTest(body):
                done = self.run_sheet("calc", name, "--show", "A2", status=1)
                self.assertIn("A2,#LIMIT!", done.stdout)
                self.assertIn("Sheet1!A2: its evaluation went past a limit", done.stderr)

    def test_a_function_agrees_with_the_cells_that_define_it(self):
        name = self.file(as_csv([['=DEFINE("f",B2,C1)', "", 5], ["=F(5)", "=SUM(C1:C2*C1)", 7]]))
        cells = self.cells(name)
        self.assertEqual((cells["A2"], cells["B2"]), (35, 35))

    def test_text_cannot_grow_without_bound(self):
        rows = [["x"]] + [[f"=A{row}&A{row}", f"=LEN(A{row + 1})"] for row in range(1, 40)]
        cells = self.cells(self.file(as_csv(rows)))
        self.assertEqual((cells["B15"], cells["B16"]), (16384, {"error": "#VALUE!"}))
