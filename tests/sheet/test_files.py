"""Reading and writing each format, and refusing what is damaged."""
import random
import struct
import zipfile

from harness import DATA, Case, as_csv, as_xlsx

STYLES = ('<numFmts><numFmt numFmtId="164" formatCode="0.0 &quot;days&quot;"/></numFmts>'
          '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs>')
NAMES = ('<definedNames><definedName name="rate">\'My data\'!$A$1</definedName>'
         '<definedName name="rate" localSheetId="1">\'My data\'!$A$2</definedName></definedNames>')
SHEETS = {
    "Main": '<row r="1"><c r="A1"><f t="shared" si="0" ref="A1:A2">\'My data\'!A1*rate</f></c>'
            '<c t="s"><v>0</v></c><c t="inlineStr"><is><t>=1+1</t></is></c></row>'
            '<row><c><f t="shared" si="0"/></c><c><f>\'My data\'!A:A+SUM(\'My data\'!A:A)</f></c>'
            '<c s="1"><f>DATE(2024,1,31)</f></c><c s="2"><v>1.5</v></c></row>'
            '<row r="4"><c r="A4"><f t="array" ref="A4:A5">\'My data\'!A1:A2*10</f></c>'
            '<c t="b"><v>1</v></c><c t="e"><v>#N/A</v></c></row><row><c><v>99</v></c></row>',
    "My data": '<row><c><v>2</v></c><c><f>rate</f></c></row><row><c><v>3</v></c></row>'}
STRINGS = "<si><r><t>two_x000A_</t></r><r><t>runs</t></r><rPh><t>no</t></rPh></si>"
VALUES = {"Main": {"A1": 4, "B1": "two\nruns", "C1": "=1+1", "A2": 6, "B2": 8,
                   "C2": {"date": "2024-01-31"}, "D2": 1.5, "A4": 20, "B4": True,
                   "C4": {"error": "#N/A"}, "A5": 30},
          "My data": {"A1": 2, "B1": 3, "A2": 3}}
XML = """<?xml version="1.0"?><Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Names><NamedRange ss:Name="all" ss:RefersTo="=Later!C2"/></Names>
<Worksheet ss:Name="First"><Table><Row ss:Index="2">
<Cell ss:MergeAcross="1"><Data ss:Type="String">'tis <B>bold</B></Data>
<Comment><Data>a note</Data></Comment></Cell>
<Cell ss:Formula="=Later!R[-1]C[-1]+SUM(all)+SUM(Later!R1)"/>
<Cell><Data ss:Type="DateTime">2024-01-31T00:00:00.000</Data></Cell>
<Cell ss:ArrayRange="RC:R[1]C" ss:Formula="=Later!R1C2:R2C2*2"/></Row></Table></Worksheet>
<Worksheet ss:Name="Later"><Table><Row><Cell><Data ss:Type="String">plain</Data></Cell>
<Cell><Data ss:Type="Number">5</Data></Cell></Row>
<Row><Cell ss:Index="2"><Data ss:Type="Number">7</Data></Cell></Row></Table></Worksheet>
</Workbook>"""


def sample(extra=""):
    return as_xlsx(SHEETS, NAMES + extra, STRINGS, STYLES)


def one_cell(content):
    return as_xlsx({"S": f"<row>{content}</row>"})


class Workbooks(Case):
    def test_xlsx_is_read_and_written_in_both_date_systems(self):
        for extra, serial in ("", 45322), ('<workbookPr date1904="1"/>', 43860):
            self.assertEqual(self.sheets(self.file(sample(extra), "in.xlsx")), VALUES)
            self.output("calc", "in.xlsx", "-o", "out.xlsx")
            self.assertEqual(self.sheets("out.xlsx"), VALUES)
            cells = self.cells("out.xlsx", "--set", "rate=1", "--set", "F1==C2+0")
            self.assertEqual((cells["A2"], cells["A4"], cells["F1"]), (3, 10, serial))
            self.output("check", "out.xlsx")
        self.output("calc", "in.xlsx", "--set", "My data!A2=#N/A", "-o", "out.xlsx")
        self.assertEqual(self.cells("out.xlsx", "--set", "'My data'!A2=4")["A5"], 40)
        self.refused("A5: it is only part of an array formula", "calc", "in.xlsx", "--set", "A5=1")

    def test_xml_2003_is_read(self):
        self.assertEqual(self.cells(self.file(XML, "in.xml")), {
            "A2": "'tis bold", "C2": 22, "D2": {"date": "2024-01-31"}, "E2": 10, "E3": 14})

    def test_a_file_from_funcalc_is_calculated_in_its_dialect(self):
        name = self.file(XML.replace(">plain", ">'plain"), "in.xml")
        edits = ["--set", "A1==(1<2)=1", "--set", "B1==1<2"]
        cells = self.cells(name, *edits)
        self.assertEqual(repr([cells[cell] for cell in ("A1", "B1", "A2", "C2")]),
                         repr([1, 1, "tis bold", {"error": "#EMPTY!"}]))
        cells = self.cells(name, *edits, "--dialect", "excel")
        self.assertEqual(repr([cells[cell] for cell in ("A1", "B1", "C2")]), "[False, True, 22]")

    def test_text_that_looks_like_a_formula_stays_text(self):
        texts = ["=1+1", "+cmd", "-x", "@SUM(1)", "'=1", "a;=1"]
        strings = "".join(f"<si><t>{text}</t></si>" for text in texts)
        row = "".join(f'<c t="s"><v>{i}</v></c>' for i in range(len(texts)))
        name = self.file(as_xlsx({"S": f"<row>{row}<c><v>-1</v></c></row>"}, "", strings), "a.xlsx")
        self.assertEqual(self.output("calc", name), "'=1+1,'+cmd,'-x,'@SUM(1),''=1,\"a;=1\",-1\n")
        for copy in "b.csv", "b.xlsx":
            self.output("calc", name, "-o", copy)
            self.assertEqual(list(self.cells(copy).values()), texts + [-1])
        with zipfile.ZipFile(self.folder / "b.xlsx") as archive:
            self.assertNotIn(b"<f>", archive.read("xl/worksheets/sheet1.xml"))

    def test_damage_and_excess_are_refused_with_their_cause(self):
        good = sample()
        entry = good.index(b"PK\1\2")
        sheet = "xl/s0.xml"
        for cause, content in {
                "damaged or cut short": good[:len(good) // 2],
                "not a zip archive": b"1,2\n",
                "it is empty": b"",
                "xls or an encrypted": b"\xd0\xcf\x11\xe0" + bytes(100),
                "CRC error": good[:entry + 16] + b"oops" + good[entry + 20:],
                "more than 1024 MiB": good[:entry + 24] + struct.pack("<I", 1 << 31)
                + good[entry + 28:],
                "xl/s0.xml: No such file": as_xlsx({"S": ""}, replace={sheet: None}),
                "XML is damaged at line 1": one_cell("<c>"),
                "XML is nested more than 64": one_cell("<c>" + "<a>" * 100000),
                "tag is longer": one_cell('<c x="' + "x" * 3000000 + '"/>'),
                "document type": as_xlsx({"S": ""}, replace={sheet: "<!DOCTYPE a><worksheet/>"}),
                "XFE1 lies outside": one_cell('<c r="XFE1"/>'),
                'S!A1: there is no shared string "3"': one_cell('<c t="s"><v>3</v></c>'),
                'S!A1: its value "abc"': one_cell("<c><v>abc</v></c>"),
                "shares a formula": one_cell('<c><f t="shared" si="4"/></c>'),
                "S!A1: the formula is nested": one_cell(f"<c><f>{'(' * 99}1{')' * 99}</f></c>"),
                "more than 16384 cells": one_cell('<c><f t="array" ref="A:Z">1</f></c>'),
                "two sheets are named s": as_xlsx({"S": "", "s": ""})}.items():
            with self.subTest(cause):
                done = self.refused(cause, "calc", self.file(content, "a.xlsx"))
                self.assertEqual(done.stdout, "")
        self.refused("not an Excel 2003 workbook", "calc", self.file("<html/>", "a.xml"))
        self.refused("damaged at line", "calc", self.file(XML[:600], "a.xml"))
        self.refused("No such file", "calc", "absent.csv")
        self.refused("Is a directory", "calc", ".")

    def test_no_damage_to_the_xml_crashes_it(self):
        dice = random.Random(1)

        def damage(text):
            pieces = text.replace("<", "\0<").replace('"', '"\0').split("\0")
            pieces[dice.randrange(len(pieces))] = dice.choice(pieces + ['0"', '99999999"'])
            return "".join(pieces)
        for _ in range(15):
            sheets = {name: damage(data) for name, data in SHEETS.items()}
            for name in (self.file(as_xlsx(sheets, NAMES, STRINGS, STYLES), "a.xlsx"),
                         self.file(damage(XML), "a.xml")):
                self.run_sheet("calc", name, status=(0, 1, 2))

    def test_real_workbooks_match_their_stored_values(self):
        if not (DATA / "sheets").is_dir():
            print(f"\nskipping the real workbooks: {DATA}/sheets is absent")
            self.skipTest("no data")
        paths = sorted((DATA / "sheets").iterdir())
        self.assertTrue(paths)
        for path in paths:
            with self.subTest(path.name):
                self.assertRegex(self.output("check", path), r": ([1-9]\d*) of \1 formulas match\n")


class Csv(Case):
    def test_it_is_read_however_it_was_saved(self):
        plain = 'café,1234.5,2024-03-25\n\n"a ""b""",=B1*2,"=ROUND(B1/0.5,0)"\n'
        expected = {"A1": "café", "B1": 1234.5, "C1": {"date": "2024-03-25"},
                    "A3": 'a "b"', "B3": 2469, "C3": 2469}
        for content in (
                plain, plain.replace("\n", "\r\n"), plain.replace("\n", "\r"), plain[:-1],
                plain.encode("utf-8-sig"), plain.encode("utf-16"), plain.encode("cp1252"),
                'café;1.234,50 €;25.03.2024\n\na "b";=B1*2;"=ROUND(B1/0,5;0)"\n',
                'café\t$1,234.50\t3/25/24\n\na "b"\t=B1*2\t=ROUND(B1/0.5,0)\n',
                'sep=|\ncafé | 1 234.5 | 25 Mar 2024\n\na "b"|=B1*2|=ROUND(B1/0.5,0)\n'):
            with self.subTest(content):
                self.assertEqual(self.cells(self.file(content)), expected)

    def test_fields_keep_their_meaning(self):
        fields = {"00501": "00501", "4111111111111111": "4111111111111111", "12.5%": 0.125,
                  "(1,200)": -1200, "1e3": 1000, "true": True, "#N/A": {"error": "#N/A"},
                  "1.2.3": "1.2.3", "2024-02-30": "2024-02-30", "9:30": {"date": "09:30:00"},
                  "15-": -15, "１２．５": 12.5,
                  "=": "=", "two\nlines": "two\nlines", "nan": "nan"}
        found = self.cells(self.file(as_csv([fields])))
        self.assertEqual(list(found.values()), list(fields.values()))

    def test_a_formula_cut_at_its_comma_is_explained(self):
        self.assertIn("B1: the formula lacks a ), or needs double quotes",
                      self.run_sheet("calc", self.file("1,=MAX(A1,2)\n"), status=1).stderr)

    def test_what_is_ambiguous_needs_an_option(self):
        self.refused('B1: "1.234" could be two numbers', "calc", self.file("a;1.234\n"))
        self.assertEqual(self.cells("in.csv", "--decimal", "comma")["B1"], 1234)
        self.refused('A1: "1.234" could be two numbers', "calc", self.file('1.234,"1,5"\n'))
        self.refused('A1: "01/02/2024" could be two dates', "calc", self.file("01/02/2024\n"))
        self.assertEqual(self.output("calc", "in.csv", "--dates", "dmy"), "2024-02-01\n")
        self.file("01/02/2024\n01/13/2024\n")
        self.assertEqual(self.output("calc", "in.csv"), "2024-01-02\n2024-01-13\n")

    def test_damage_and_excess_are_refused_with_their_cause(self):
        for cause, content in {"row 2: a field lacks its closing quote": 'a\n"b,c\nd\n',
                               "nor text in UTF-8": b"\x7fELF\2\1\0\0",
                               "at most 1048576 rows": "," * 16384 + "x",
                               "longer than 32767 characters": "x" * 32768}.items():
            self.refused(cause, "calc", self.file(content))
