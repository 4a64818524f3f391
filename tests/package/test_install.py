"""Installing, uninstalling and packing, and callers built against the result."""

import re
import shlex
import sys
import tarfile
import unittest

from staging import (CC, CXX, INSTALL_ALL, ROOT, SCRATCH, STRICT, attempt, build_and_run, installed,
                     make, pkg_config, run)

HERE = ROOT / "tests/package"


def version():
    return pkg_config("--modversion")[0]


def symbols(*command):
    return set(re.findall(r"^[0-9a-f]+ [A-Z] (\S+)$", run("nm", *command), re.MULTILINE))


class Callers(unittest.TestCase):
    def test_c_and_cxx_link_with_the_shared_library(self):
        for command in (CC + ["-std=c11", "-O0"], CC + ["-std=gnu2x", "-O2", "-Wconversion"],
                        CXX + ["-std=c++11", "-O2", "-x", "c++"]):
            with self.subTest(command):
                output = build_and_run(*command, HERE / "caller.c")
                self.assertEqual(output, f"0 42 44 2 {version()}\n")
                self.assertIn("[libpfarray.so.0]", run("readelf", "-d", SCRATCH / "program"))

    def test_c_links_with_the_static_library(self):
        libraries = [word.replace("-lpfarray", "-l:libpfarray.a")
                     for word in pkg_config("--static", "--libs")]
        output = build_and_run(*CC, HERE / "caller.c", libraries=libraries)
        self.assertEqual(output, f"0 42 44 2 {version()}\n")
        self.assertNotIn("libpfarray", run("readelf", "-d", SCRATCH / "program"))

    def test_cxx_element_types_may_have_commas_and_constructors(self):
        for standard in ("-std=c++11", "-std=c++20"):
            self.assertEqual(build_and_run(*CXX, standard, HERE / "caller.cc"), "3 a b 21 0\n")

    def test_python_binds_through_ctypes(self):
        output = run(sys.executable, HERE / "caller.py", installed() / "lib/libpfarray.so.0")
        self.assertEqual(output, "7 5 42\n100 None 9\n5 101 index out of range\n")

    def complaint(self, compiler, suffix, text):
        source = SCRATCH / f"mistake.{suffix}"
        source.write_text("#include <pfarray.h>\n" + text)
        result = attempt(*compiler, *STRICT, *pkg_config("--cflags"), "-c", source, cwd=SCRATCH)
        self.assertNotEqual(result.returncode, 0)
        return result.stderr

    def test_the_compiler_refuses_a_dropped_result(self):
        for call in ("ints_set(a, 0, 1)", "ints_update(&a, 0, 1)", "pfa_retain(a.raw)"):
            text = f"PFA_DEFINE(ints, int);\nvoid f(ints a) {{ {call}; }}\n"
            self.assertIn("unused-result", self.complaint(CC, "c", text))

    def test_the_compiler_refuses_an_element_that_memcpy_cannot_move(self):
        text = "struct owner { ~owner(); };\nPFA_DEFINE(owners, owner);\n"
        self.assertIn("must be trivially copyable", self.complaint(CXX, "cc", text))


class Files(unittest.TestCase):
    def test_the_shared_library_exports_exactly_what_the_headers_declare(self):
        source = run(*CC, "-E", "-P", *pkg_config("--cflags"), installed() / "include/pfarray.h")
        source = source.replace('__attribute__((visibility("default")))', "EXPORTED")
        declared = set(re.findall(r"EXPORTED[^;{]*?\b(pfa_\w+)\s*\(", source))
        self.assertIn("pfa_length", declared)
        self.assertEqual(symbols("-D", installed() / "lib/libpfarray.so"), declared)

    def test_the_static_library_keeps_to_its_prefix(self):
        names = symbols(installed() / "lib/libpfarray.a")
        self.assertIn("pfa_set", names)
        self.assertEqual([name for name in names if not name.startswith("pfa_")], [])

    def test_each_program_has_its_version_and_a_manual_of_all_its_options(self):
        programs = sorted((installed() / "bin").iterdir())
        self.assertEqual(len(programs), 4)
        for program in programs:
            with self.subTest(program.name):
                self.assertEqual(run(program, "--version"), f"{program.name} {version()}\n")
                options = set(re.findall(r"--[a-z][a-z-]+", run(program, "--help")))
                self.assertIn("--version", options)
                manual = (installed() / f"share/man/man1/{program.name}.1").read_text()
                described = re.findall(r"--[a-z][a-z-]+", manual.replace("\\-", "-"))
                self.assertEqual(options - set(described), set())

    def test_uninstall_removes_all_that_install_made_and_nothing_else(self):
        stage = SCRATCH / "a stage"
        place = [f"DESTDIR={stage}", "PREFIX=/my apps"]
        make(*INSTALL_ALL, *place)
        flags = run("pkg-config", "--cflags", "pfarray",
                    PKG_CONFIG_PATH=str(stage / "my apps/lib/pkgconfig"))
        self.assertEqual(shlex.split(flags), ["-I/my apps/include"])
        stranger = stage / "my apps/lib/libother.so"
        stranger.touch()
        make("uninstall", *place)
        self.assertEqual([path for path in stage.rglob("*") if not path.is_dir()], [stranger])

    def test_the_archive_builds_by_itself(self):
        make("dist", f"DIST_DIR={SCRATCH}")
        name = f"pfarray-{version()}"
        with tarfile.open(SCRATCH / f"{name}.tar.gz") as archive:
            members = archive.getnames()
        self.assertIn(f"{name}/LICENSE", members)
        self.assertEqual([m for m in members if not re.match(f"{name}/(?!build/)", m)], [])
        run("tar", "-xzf", f"{name}.tar.gz", cwd=SCRATCH)
        run("make", "CFLAGS=-O0", "library", cwd=SCRATCH / name)
        self.assertTrue((SCRATCH / name / "build/lib/libpfarray.so").exists())
