"""Every C example in the docs compiles by itself. One with a main runs, and prints what a
`text` block straight after it shows. Every link between pages leads somewhere."""

import re
import unittest

from staging import CC, ROOT, SCRATCH, STRICT, build_and_run, finding_the_install, pkg_config, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```c\n(.*?)^```\n(?:\n```text\n(.*?)^```$)?", re.MULTILINE | re.DOTALL)


class Docs(unittest.TestCase):
    def check_example(self, code, expected):
        source = SCRATCH / "example.c"
        source.write_text(code)
        if not re.search(r"\bmain\(", code):
            run(*CC, "-std=c11", *STRICT, *pkg_config("--cflags"), "-fsyntax-only", source)
            return
        package = "pfreactive" if "<pfreactive.h>" in code else "pfarray"
        output = build_and_run(*CC, "-std=c11", "-pthread", source,
                               libraries=pkg_config("--libs", package=package))
        if expected:
            self.assertEqual(output, expected)

    def test_examples_compile_and_run(self):
        examples = [(page, *found) for page in PAGES for found in EXAMPLE.findall(page.read_text())]
        self.assertTrue(examples)
        for page, code, expected in examples:
            with self.subTest(page=page.name, example=code[:200]):
                self.check_example(code, expected)

    def project(self, language, name):
        """A folder with the README's program, and the manual's build file for it."""
        folder = SCRATCH / language
        folder.mkdir()
        code, expected = EXAMPLE.search(PAGES[0].read_text()).groups()
        (folder / "app.c").write_text(code)
        manual = (ROOT / "docs/building.md").read_text()
        (folder / name).write_text(re.search(f"```{language}\n(.*?)```", manual, re.DOTALL)[1])
        return folder, expected

    def test_cmake_and_meson_find_the_library(self):
        for language, name, *commands in (
                ("cmake", "CMakeLists.txt", "cmake -B out", "cmake --build out"),
                ("meson", "meson.build", "meson setup out", "ninja -C out")):
            with self.subTest(language):
                folder, expected = self.project(language, name)
                for command in commands:
                    run(*command.split(), cwd=folder, **finding_the_install())
                self.assertEqual(run(folder / "out/app", **finding_the_install()), expected)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
            for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
                self.assertTrue((page.parent / target).exists(), f"{page.name} links to {target}")
