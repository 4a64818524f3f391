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


def render(results: Results, page: Path) -> dict[str, str]:
    """The text of each file to write, by its path within the output folder."""
    files = {f"plots/{name}.svg": draw(panels(results)) for name, panels in PLOTS.items()}
    files[page.name] = MARKED.sub(lambda mark: f"{mark[1]}\n{table(mark[2], results)}\n{mark[3]}",
                                  page.read_text(encoding="utf-8"))
    machines = {part.machine for part in results.parts.values()}
    if len(machines) > 1:
        raise ReportError("the parts come from different set-ups: " + "; ".join(sorted(machines)))
    return files


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the folder with a JSON file for each part")
    parser.add_argument("page", type=Path, help="the Markdown page with the markers")
    parser.add_argument("output", type=Path, help="the folder for the filled page and plots/")
    arguments = parser.parse_args()
    try:
        for name, text in render(Results(arguments.results), arguments.page).items():
            path = arguments.output / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
    except (ReportError, OSError) as error:
        sys.exit(f"report: {error}")
    print(f"Wrote {arguments.output / arguments.page.name} and {arguments.output / 'plots'}")


if __name__ == "__main__":
    main()
