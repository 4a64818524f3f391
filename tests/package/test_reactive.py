"""The reactive library as it is installed."""

import re
import unittest

import test_install
from staging import CC, CXX, SCRATCH, build_and_run, installed, make, pkg_config, run

CALLER = """
#include <pfreactive.h>
#include <stdio.h>

int main(void)
{
    pfr_graph *graph;
    if (pfr_graph_new(NULL, &graph) != PFR_OK)
        return 1;
    pfr_node var = pfr_var(graph, pfr_integer(1));
    if (pfr_set(graph, var, pfr_real(2.5)) == PFR_OK)
        printf("%g\\n", pfr_now(graph, var).real);
    pfr_graph_free(graph);
}
"""


class Reactive(unittest.TestCase):
    def needed_by_caller(self, command, libraries):
        source = SCRATCH / "reactive.c"
        source.write_text(CALLER)
        self.assertEqual(build_and_run(*command, source, libraries=libraries), "2.5\n")
        return run("readelf", "-d", SCRATCH / "program")

    def test_cxx_links_with_the_shared_library(self):
        needed = self.needed_by_caller(CXX + ["-std=c++11", "-x", "c++"],
                                       pkg_config("--libs", package="pfreactive"))
        self.assertIn("[libpfreactive.so.0]", needed)

    def test_c_links_with_the_static_library(self):
        libraries = [re.sub(r"^-l(pf\w+)", r"-l:lib\1.a", word)
                     for word in pkg_config("--static", "--libs", package="pfreactive")]
        self.assertNotIn("libpf", self.needed_by_caller(CC + ["-std=c11"], libraries))

    def test_the_shared_library_exports_exactly_what_the_header_declares(self):
        header = (installed() / "include/pfreactive.h").read_text()
        declared = set(re.findall(r"PFA_API[^;]*?\b(pfr_\w+)\(", header))
        self.assertIn("pfr_set", declared)
        self.assertEqual(test_install.symbols("-D", installed() / "lib/libpfreactive.so"), declared)

    def test_the_static_library_keeps_to_its_prefix(self):
        names = test_install.symbols(installed() / "lib/libpfreactive.a")
        self.assertIn("pfr_set", names)
        self.assertEqual([name for name in names if not name.startswith("pfr_")], [])

    def test_uninstalling_it_leaves_just_pfarray(self):
        stage = SCRATCH / "another stage"

        def files_after(goal):
            make(goal, f"DESTDIR={stage}", "PREFIX=/my apps")
            return set(stage.rglob("*"))

        pfarray = files_after("install")
        self.assertGreater(files_after("install-reactive"), pfarray)
        self.assertEqual(files_after("uninstall-reactive"), pfarray)
