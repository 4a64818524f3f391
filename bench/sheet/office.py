"""Times pfa-sheet and headless LibreOffice as each loads and recalculates one workbook.

Both write only the first sheet, a short summary, as CSV, and their numbers must agree. The
workbook stores 0 for every formula, so neither can agree without calculating."""
import csv
import math
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

ROWS, ROUNDS = 50000, 3
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
ALWAYS_RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>"""

Row = list[float | str]


def order(row: int) -> Row:
    """Two inputs and six formulas."""
    return [row * 7 % 100, row % 13 + 0.5, f"VLOOKUP(A{row},Prices!$A$1:$B$100,2,FALSE)",
            f"ROUND(B{row}*C{row}*1.2,2)", f"IF(D{row}>500,D{row}*0.9,D{row})",
            f"SUM(H{row},E{row})", f"AVERAGE(E{row}:E{row + 29})", f"PMT(0.01,12+A{row},D{row})"]


def worksheet(rows: list[Row], shared: bool) -> str:
    """Excel stores a formula that was filled down once, and other programs store each copy."""
    def cell(column: int, row: int, content: float | str) -> str:
        letter = chr(ord("A") + column)
        if not isinstance(content, str):
            inside = f"<v>{content}</v>"
        elif not shared:
            inside = f"<f>{escape(content)}</f><v>0</v>"
        elif row == 1:
            inside = (f'<f t="shared" si="{column}" ref="{letter}1:{letter}{len(rows)}">'
                      f"{escape(content)}</f><v>0</v>")
        else:
            inside = f'<f t="shared" si="{column}"/><v>0</v>'
        return f'<c r="{letter}{row}">{inside}</c>'
    body = "".join(f'<row r="{r}">' + "".join(cell(c, r, x) for c, x in enumerate(row)) + "</row>"
                   for r, row in enumerate(rows, 1))
    return f'<worksheet xmlns="{MAIN}"><sheetData>{body}</sheetData></worksheet>'


def links(kind: str, targets: list[str]) -> str:
    return f'<Relationships xmlns="{PACKAGE}/relationships">' + "".join(
        f'<Relationship Id="{target[:-4]}" Type="{OFFICE}/{kind}" Target="{target}"/>'
        for target in targets) + "</Relationships>"


def write_workbook(path: Path, rows: int, shared: bool) -> None:
    sheets = {"Summary": worksheet([[f"SUM(Orders!{c}:{c})"] for c in "CDEFGH"], False),
              "Orders": worksheet([order(row) for row in range(1, rows + 1)], shared),
              "Prices": worksheet([[item, 10 + item * 1.5] for item in range(100)], False)}
    listed = "".join(f'<sheet name="{name}" sheetId="{i}" r:id="{name}"/>'
                     for i, name in enumerate(sheets, 1))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", (
            f'<Types xmlns="{PACKAGE}/content-types">'
            '<Default Extension="rels" '
            'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            f'<Default Extension="xml" ContentType="{TYPE}.worksheet+xml"/>'
            f'<Override PartName="/xl/workbook.xml" ContentType="{TYPE}.sheet.main+xml"/></Types>'))
        archive.writestr("_rels/.rels", links("officeDocument", ["xl/workbook.xml"]))
        archive.writestr("xl/workbook.xml", f'<workbook xmlns="{MAIN}" xmlns:r="{OFFICE}">'
                                            f"<sheets>{listed}</sheets></workbook>")
        archive.writestr("xl/_rels/workbook.xml.rels",
                         links("worksheet", [f"{name}.xml" for name in sheets]))
        for name, content in sheets.items():
            archive.writestr(f"xl/{name}.xml", content)


def timed(command: list[str], result: Path) -> tuple[float, list[float]]:
    result.unlink(missing_ok=True)
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    seconds = time.perf_counter() - start
    return seconds, [float(row[0]) for row in csv.reader(result.read_text().splitlines())]


def race(program: str, folder: Path, rows: int, shared: bool) -> tuple[float, float]:
    book, result = folder / "book.xlsx", folder / "book.csv"
    write_workbook(book, rows, shared)
    commands = [[program, "calc", str(book), "--quiet", "--output", str(result)],
                ["soffice", f"-env:UserInstallation={folder.as_uri()}", "--headless",
                 "--convert-to", "csv", "--outdir", str(folder), str(book)]]
    runs = [[timed(command, result) for command in commands] for _ in range(ROUNDS)]
    for (_, ours), (_, theirs) in runs:
        if not all(a and math.isclose(a, b) for a, b in zip(ours, theirs, strict=True)):
            sys.exit(f"the results differ: {ours} and {theirs}")
    return (statistics.median(run[0][0] for run in runs),
            statistics.median(run[1][0] for run in runs))


def main(program: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "user").mkdir()
        (folder / "user/registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)
        start_up = race(program, folder, 1, False)[1]
        print(f"LibreOffice takes {start_up:.2f} s on a workbook of one row")
        for shared in True, False:
            ours, theirs = race(program, folder, ROWS, shared)
            print(f"{ROWS * 6} {'shared' if shared else 'separate'} formulas: "
                  f"pfa-sheet {ours:.3f} s, LibreOffice {theirs:.2f} s, {theirs / ours:.1f} x, "
                  f"or {(theirs - start_up) / ours:.1f} x without its start-up")


if __name__ == "__main__":
    main(sys.argv[1])
