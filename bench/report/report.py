"""Fills the marked tables of a page from pfa-bench's JSON, and draws the page's plots."""
import argparse
import re
import sys
from pathlib import Path

from plots import PLOTS
from results import ReportError, Results
from svg import draw
from tables import TABLES, markdown

MARKED = re.compile(r"^(<!-- table: (\S+) -->\r?\n).*?^(<!-- end -->)", re.DOTALL | re.MULTILINE)


def table(name: str, results: Results) -> str:
    if name == "machine":
        return f"Measured with {results.part('targets').machine}.\n"
    if name not in TABLES:
        raise ReportError(f"the page asks for a table '{name}', which does not exist")
    return markdown(TABLES[name](results))


def fill(results: Results, page: Path) -> str:
    return MARKED.sub(lambda mark: f"{mark[1]}\n{table(mark[2], results)}\n{mark[3]}",
                      page.read_text(encoding="utf-8"))


def render(results: Results, page: Path) -> dict[str, str]:
    """The text of each file to write, by its path within the output folder."""
    files = {f"plots/{name}.svg": draw(panels(results)) for name, panels in PLOTS.items()}
    files[page.name] = fill(results, page)
    machines = {part.machine for part in results.parts.values()}
    if len(machines) > 1:
        raise ReportError("the parts come from different set-ups: " + "; ".join(sorted(machines)))
    return files


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the folder with a JSON file for each part")
    parser.add_argument("page", type=Path, help="the Markdown page with the markers")
    parser.add_argument("output", type=Path, help="the folder for the filled page and plots/")
    parser.add_argument("--also", type=Path, help="another page with markers, to fill in place")
    arguments = parser.parse_args()
    try:
        results = Results(arguments.results)
        files = {arguments.output / name: text
                 for name, text in render(results, arguments.page).items()}
        if arguments.also:
            files[arguments.also] = fill(results, arguments.also)
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
    except (ReportError, OSError) as error:
        sys.exit(f"report: {error}")
    print(f"Wrote {arguments.output / arguments.page.name} and {arguments.output / 'plots'}")


if __name__ == "__main__":
    main()
