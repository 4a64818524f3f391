"""Runs pfa-sheet as a user does, in a folder of its own, on files made here."""
import csv
import io
import json
import os
import subprocess
import tempfile
import unittest
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PFA_BUILD", ROOT / "build"))
DATA = Path(os.environ.get("PFA_DATA", ROOT.parent / "shared/data"))
PROGRAM = BUILD / "bin/pfa-sheet"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def relationships(*links):
    return "<Relationships>" + "".join(
        f'<Relationship Id="r{i}" Type="{RELATIONS}/{kind}" Target="{target}"/>'
        for i, (kind, target) in enumerate(links)) + "</Relationships>"


def as_xlsx(sheets, workbook="", strings="", styles="", replace=None):
    """`sheets` maps each name to what goes inside its sheetData."""
    parts = {f"xl/s{i}.xml": f"<worksheet><sheetData>{data}</sheetData></worksheet>"
             for i, data in enumerate(sheets.values())}
    listed = "".join(f'<sheet name="{name}" r:id="r{i}"/>' for i, name in enumerate(sheets))
    parts["xl/_rels/workbook.xml.rels"] = relationships(
        *(("worksheet", f"/{part}") for part in parts),
        ("sharedStrings", "strings.xml"), ("styles", "../xl/styles.xml"))
    parts["_rels/.rels"] = relationships(("officeDocument", "xl/workbook.xml"))
    parts["xl/workbook.xml"] = f"<workbook><sheets>{listed}</sheets>{workbook}</workbook>"
    parts["xl/strings.xml"] = f"<sst>{strings}</sst>"
    parts["xl/styles.xml"] = f"<styleSheet>{styles}</styleSheet>"
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {**parts, **(replace or {})}.items():
            if content is not None:
                archive.writestr(name, content)
    return packed.getvalue()


class Case(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="pfa-sheet-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def file(self, content, name="in.csv"):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def run_sheet(self, *words, status=0, stdin="", **options):
        done = subprocess.run([PROGRAM, *words], input=stdin, capture_output=True, timeout=300,
                              cwd=self.folder, encoding="utf-8", errors="replace", **options)
        # A sanitizer exits with status 1, just as a finding does.
        self.assertNotRegex(done.stderr, "Sanitizer|runtime error")
        self.assertIn(done.returncode, status if isinstance(status, tuple) else (status,),
                      done.stdout[-2000:] + done.stderr)
        return done

    def output(self, *words, **options):
        return self.run_sheet(*words, **options).stdout

    def sheets(self, name, *words, **options):
        found = json.loads(self.output("calc", name, "--format", "json", *words, **options))
        self.assertEqual(found["version"], 1)
        return {sheet["name"]: sheet["cells"] for sheet in found["sheets"]}

    def cells(self, name, *words, **options):
        return next(iter(self.sheets(name, *words, **options).values()))

    def refused(self, cause, *words, **options):
        done = self.run_sheet(*words, status=2, **options)
        self.assertIn(cause, done.stderr)
        return done
