"""Each way of saving a graph gives the right counts, or a message that names the line."""
import bz2
import gzip
import lzma
import tempfile
import unittest

from programs import BUILD, counts, figures, graph, run

EDGES = [(1, 2), (2, 3), (3, 1), (4, 5)]
COUNTS = (5, 4, 2, 3)
ISOLATED = (7, 4, 4, 3)  # the same edges among seven declared vertices
MATRIX = "%%MatrixMarket matrix coordinate real symmetric\n% a comment\n"


def rows(form, end="\n", shift=0):
    return "".join(form.format(u=u + shift, v=v + shift, k=k) + end
                   for k, (u, v) in enumerate(EDGES))


PLAIN = rows("{u} {v}")
CSV = rows("{u},{v}")

# name: content. Nothing may appear on standard error.
QUIET = {
    "spaces": PLAIN,
    "tabs": rows("{u}\t{v}"),
    "aligned_with_tabs": rows("\t{u}\t\t{v}"),
    "padding": rows("  {u}   {v} \t"),
    "commas": CSV,
    "padded_commas": rows("{u} , {v}"),
    "semicolons": rows("{u};{v}"),
    "bars": rows("{u}|{v}"),
    "a_separator_for_each_line": "1 2\n2,3\n3;1\n4\t5\n",
    "trailing_separators": rows("{u},{v},,"),
    "empty_rows": "\n,,\n" + rows("{u},{v}", "\n \n;;\n"),
    "double_quotes": rows('"{u}","{v}"'),
    "single_quotes": rows("'{u}' '{v}'"),
    "crlf": rows("{u} {v}", "\r\n"),
    "cr": rows("{u} {v}", "\r"),
    "no_final_newline": PLAIN.rstrip(),
    "byte_order_marks": "\ufeff1 2\n2 3\n\ufeff3 1\n4 5\n",
    "utf16_little": ("\ufeff# \u010a\u0a0d\n" + PLAIN).encode("utf-16-le"),
    "utf16_big": ("\ufeff" + PLAIN).encode("utf-16-be"),
    "utf16_little_unmarked": PLAIN.encode("utf-16-le"),
    "utf16_big_unmarked": PLAIN.encode("utf-16-be"),
    "latin1_comment": ("# caf\xe9\n" + PLAIN).encode("latin-1"),
    "comments": '# 8 9\n% 8 9\nc 8 9\nc\nc---\n// 8 9\n  # "\n"# 8, 9"\n' + PLAIN + "c end",
    "comments_after_edges": "1 2 # 8\n2,3 % 8\n3\t1\t#\n4 5   # \"\n",
    "header": "source,target\n" + CSV,
    "header_with_spaces": "From node\tTo node\n" + rows("{u}\t{v}"),
    "excel_separator_line": "sep=;\nnode_1;node_2\n" + rows("{u};{v}"),
    "leading_zeros_and_signs": rows("00{u} +{v}"),
    "floats": rows("{u}.0 {v}.00"),
    "numpy_savetxt": rows("{u:.18e} {v:.18e}", shift=1000),
    "ids_from_zero": rows("{u} {v}", shift=-1),
    "ids_equal_in_32_bits": "".join(f"{u << 32} {v << 32}\n" for u, v in EDGES),
    "largest_ids": rows("{u} {v}", shift=2**64 - 6),
    "dimacs_edges_without_a_size": rows("e {u} {v}"),
    "longest_line": "#" * 2**20 + "\n" + PLAIN,
}

# name: content, in which a size line adds two isolated vertices.
SIZED = {
    "pace": "c x\np tw 7 4\n" + PLAIN,
    "pace_from_zero": "p tw 7 4\n" + rows("{u} {v}", shift=-1),
    "no_kind": "p 7 4\n" + PLAIN,
    "dimacs_edges": "p edge 7 4\nn 6 100\n" + rows("e {u} {v}"),
    "dimacs_arcs": "p sp 7 4\n" + rows("a {u} {v} 803"),
    "matrix_market": MATRIX + "7 7 4\n" + rows("{u} {v} -1.5e3"),
}

# name: (content, what standard error must say, options...)
NOTED = {
    "weights": (rows("{u} {v} 0.5"), "others are ignored"),
    "weights_and_times": (rows("{u} {v} 1 170000000{k}"), "others are ignored"),
    "optional_weights": ("1 2\n2 3 9\n3 1\n4 5 0.5\n", "others are ignored"),
    "decimal_commas": (rows("{u};{v};0,5"), "others are ignored"),
    "networkx_attributes": ("1 2 {}\n2 3 {'a': 1, 'b': 2}\n3 1 {}\n4 5 {}\n", "others are ignored"),
    "quoted_labels": (rows('{u},{v},"a, ""b"" # 9"'), "others are ignored"),
    "very_many_columns": (rows("{u} {v}" + " 7" * 100), "others are ignored"),
    "unknown_header": ("foo bar\n" + PLAIN, 'taken as a header: edges join "foo" and "bar"'),
    "header_like_an_arc": ("a b\n" + PLAIN, "line 1: taken as a header"),
    "header_like_a_size": ("p q\n" + PLAIN, "line 1: taken as a header"),
    "header_like_a_comment": ("c,d\n" + CSV, "line 1: taken as a header"),
    "pandas_index": (",a,b\n" + rows("{k},{u},{v}"), 'join "a" and "b"'),
    "pandas_index_with_tabs": ("\ta\tb\n" + rows("{k}\t{u}\t{v}"), 'join "a" and "b"'),
    "r_write_csv": ('"","from","to"\n' + rows('"{k}",{u},{v}'), 'join "from" and "to"'),
    "ends_after_a_time": ("time,src,dst\n" + rows("2020-01-01 10:0{k},{u},{v}"), '"src" and "dst"'),
    "ends_apart": ("Source,Type,Target\n" + rows("{u},road,{v}"), '"Source" and "Target"'),
    "labels_like_tags": ("tag u v\na 1 2\nc 2 3\np 3 1\ne 4 5\n", '"u" and "v"'),
    "chosen_columns": (rows("{k} {u} 9 {v}"), "", "--columns", "2,4"),
    "forced_header": ("0,1\n" + CSV, "line 1: taken as a header", "--header"),
    "forced_title": ("Roads\n" + CSV, "", "--header"),
    "size_counts_both_directions": ("p edge 5 8\n" + PLAIN, "line 1: declares 8 edges, but 4"),
}

# name: (content, what standard error must say)
REFUSED = {
    "one_id": ("1 2\n3\n", "line 2: an edge needs two"),
    "a_word": ("1 2\r\n\r\n# x\r\n3 x\r\n", 'line 4: "x" is not a vertex id'),
    "a_word_after_cr_endings": ("1 2\r\r3 x\r", "line 3:"),
    "a_suffix": ("1 2\n3 4x\n", 'line 2: "4x"'),
    "a_negative_id": ("1 2\n-1 2\n", 'line 2: "-1"'),
    "a_fraction": ("1 2\n3 4.5\n", 'line 2: "4.5"'),
    "hexadecimal": ("1 2\n0x10 2\n", 'line 2: "0x10"'),
    "an_id_past_64_bits": (f"1 {2**64}\n", "past the largest vertex id"),
    "a_rounded_id": ("1,1.23457E+11\n", "may have been rounded"),
    "a_float_past_53_bits": (f"1 {2**53}.0\n", "may have been rounded"),
    "thousands_points": ("1.000;2\n", "thousands separator"),
    "thousands_commas": ("1,200\t7\n", "one kind of separator"),
    "thousands_spaces": ("1 200;7\n", "one kind of separator"),
    "a_no_break_space": ("1\xa0 2\n", "may be invisible"),
    "an_empty_cell": ("1,2,5\n3,,5\n", "line 2: an edge needs two vertex ids, and column 2"),
    "an_empty_first_cell": ("1,2,5\n,3,5\n", "line 2: an edge needs two vertex ids, and column 1"),
    "an_empty_cell_between_tabs": ("3\t\t5\n1\t2\t5\n", "line 1: a cell seems to be empty"),
    "a_spreadsheet_error": ("1,2\n#N/A,3\n", 'line 2: "#N/A"'),
    "a_field_over_two_lines": ('1,2,"x\n3,4,y"\n', "line 1: a quote is not closed"),
    "a_first_line_with_one_bad_id": ("1 x\n" + PLAIN, 'line 1: "x"'),
    "a_first_line_with_a_bad_first_id": ("l 2\n" + PLAIN, 'line 1: "l"'),
    "a_first_line_with_two_bad_ids": ("1x -2\n" + PLAIN, 'line 1: "1x"'),
    "a_first_line_in_brackets": ("(1, 2)\n" + PLAIN, "line 1:"),
    "a_first_line_of_one_word": ("oops\n" + PLAIN, "line 1:"),
    "a_late_header": (PLAIN + "source target\n", "line 5:"),
    "named_vertices": ("alice bob\nbob carol\n", "Vertices cannot have names"),
    "one_named_edge": ("alice bob\n", "line 1: no edges follow"),
    "unclear_columns": ("id,a,b\n" + rows("{k},{u},{v}"), "--columns"),
    "times_named_like_ends": ("caller,callee,start,end\n1,2,8,9\n", "--columns"),
    "r_write_table": ('"from" "to"\n' + rows('"{k}" {u} {v}'), "--columns 2,3"),
    "an_adjacency_list": ("1 2 3 4\n2 1\n3 1\n4 1\n", "line 1: 4 numbers here and 2 on line 2"),
    "an_adjacency_matrix": ("1 1 0\n1 0 1\n0 1 0\n", "adjacency matrix"),
    "a_distance_matrix": ("0 7 9\n7 0 4\n9 4 0\n", "adjacency matrix"),
    "an_id_past_the_size": ("p tw 3 1\n1 4\n", "line 2: vertex 4 does not fit"),
    "ids_from_both_zero_and_one": ("p tw 3 2\n0 1\n2 3\n", "line 3: vertex 3 does not fit"),
    "an_edge_without_vertices": ("p tw 0 1\n0 0\n", "line 2: vertex 0 does not fit"),
    "too_few_edges": ("p tw 5 5\n" + PLAIN, "line 1: declares 5 edges, but 4 follow"),
    "too_many_edges": ("p tw 5 3\n" + PLAIN, "line 1: declares 3 edges, but 4 follow"),
    "a_late_size": (PLAIN + "p tw 5 4\n", "line 5:"),
    "a_second_size": ("p tw 5 4\np tw 5 4\n" + PLAIN, "line 2:"),
    "half_a_size": ("p tw 5\n", "line 1: expected"),
    "a_size_in_words": ("p tw 5 many\n", "line 1:"),
    "a_size_past_the_limit": ("p tw 4294967297 0\n", "line 1: the limits are"),
    "a_formula": ("p cnf 3 1\n1 2 0\n", "not a graph"),
    "a_rectangular_matrix": (MATRIX + "5 6 4\n" + PLAIN, "line 3: the matrix is not square"),
    "a_dense_matrix": ("%%MatrixMarket matrix array real general\n", "coordinate"),
    "a_matrix_without_a_size": (MATRIX + PLAIN, "line 3: expected Matrix Market's size"),
    "a_banner_alone": (MATRIX, "ends before"),
    "two_sides_with_one_numbering": ("% bip unweighted\n1 1\n", "bipartite"),
    "xz": (lzma.compress(PLAIN.encode(), preset=0), "xz -dc"),
    "gzip": (gzip.compress(PLAIN.encode()), "gzip -dc"),
    "bzip2": (bz2.compress(PLAIN.encode()), "bzip2 -dc"),
    "a_workbook": (b"PK\3\4\x14\0", "workbook"),
    "a_zero_byte": (b"1 2\n3 4\0 5\n", "line 2: byte 0x00"),
    "a_terminal_escape": (b"1 2\n\x1b[2J 5\n", "line 2: byte 0x1b"),
    "utf32": (PLAIN.encode("utf-32"), "UTF-32"),
    "utf16_cut_short": (PLAIN.encode("utf-16")[:-1], "cut short"),
    "a_line_past_the_limit": ("1 2\n" + "#" * (2**20 + 1), "line 2: longer than the limit"),
}


class Reader(unittest.TestCase):
    def reads(self, content, expected=COUNTS):
        done = graph(content)
        self.assertEqual((counts(done), done.stderr), (expected, ""))

    def notes(self, content, note, *options):
        done = graph(content, *options)
        self.assertEqual(counts(done), COUNTS)
        self.assertIn(note, done.stderr)

    def refuses(self, content, message):
        self.assert_refused(graph(content), message)

    def assert_refused(self, done, message, status=1):
        self.assertEqual((done.returncode, done.stdout), (status, ""))
        self.assertIn(message, done.stderr)

    def test_repeats_merge_and_a_self_loop_is_one_edge(self):
        done = graph("1 2\n2 1\n1 2\n3 3\n3 3\n")
        self.assertEqual(counts(done), (3, 2, 2, 2))
        self.assertEqual((figures(done)["self-loops"], figures(done)["repeats merged"]), (1, 3))

    def test_no_edges_is_an_empty_graph_and_says_so(self):
        for content in ("", "\ufeff", "# nothing\n\n", "source,target\n"):
            done = graph(content)
            self.assertEqual(counts(done), (0, 0, 0, 0))
            self.assertIn("no edges", done.stderr)

    def test_a_size_alone_gives_isolated_vertices(self):
        self.reads("p tw 3 0\n", (3, 0, 3, 1))

    def test_a_first_line_that_could_be_a_size_is_pointed_out(self):
        for first in ("7 4\n", "7 7 4\n"):
            self.assertIn('"p edge 7 4"', graph(first + PLAIN).stderr)

    def test_columns_overrule_a_doubt_about_the_shape(self):
        done = graph(REFUSED["an_adjacency_list"][0], "--columns", "1,2")
        self.assertEqual(counts(done), (4, 3, 1, 4))

    def test_crlf_is_one_ending_wherever_a_block_ends(self):
        self.refuses("1 2\r\n" * 70000 + "x\r\n", "line 70001:")

    def test_a_directory_or_a_missing_file_is_named(self):
        with tempfile.TemporaryDirectory() as folder:
            self.assert_refused(run(BUILD / "bin/graph", folder), f"{folder}: Is a directory")
            self.assert_refused(run(BUILD / "bin/graph", folder + "/x"), "/x: No such file")

    def test_bad_options_are_refused(self):
        self.assert_refused(run(BUILD / "bin/graph"), "Usage", 2)
        self.assert_refused(graph(PLAIN, "second-file"), "Usage", 2)
        self.assert_refused(graph(PLAIN, "--nonsense"), "--help", 2)
        self.assert_refused(graph(PLAIN, "--start", "x"), "--start", 2)
        self.assert_refused(graph(PLAIN, "--start", "6"), "no vertex 6")
        for columns in ("", "1", "0,1", "2,2", "1,65", "1,2,3"):
            self.assert_refused(graph(PLAIN, "--columns", columns), "--columns", 2)


def add_test(name, check, *arguments):
    setattr(Reader, f"test_{name}", lambda self: check(self, *arguments))


for name, content in QUIET.items():
    add_test(f"reads_{name}", Reader.reads, content)
for name, content in SIZED.items():
    add_test(f"counts_isolated_vertices_in_{name}", Reader.reads, content, ISOLATED)
for name, case in NOTED.items():
    add_test(f"explains_{name}", Reader.notes, *case)
for name, case in REFUSED.items():
    add_test(f"refuses_{name}", Reader.refuses, *case)
