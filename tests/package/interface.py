"""What compiled programs depend on in the headers, one fact a line. Run it to record them.

The facts are each exported function's type, each callback's type, each struct's size and the place
of its fields, and the value of each constant. Names of parameters, and fields called `reserved`,
are left out, since they may change.
"""

import re
from pathlib import Path

from staging import CC, ROOT, SCRATCH, run

RECORD = Path(__file__).with_name("interface.txt")
HEADER = ROOT / "clients/reactive/include/pfreactive.h"  # It includes pfarray.h.
EXPORTED = '__attribute__((visibility("default")))'


def prototype(declaration):
    """Without attributes, and without the names of parameters."""
    text = " ".join(re.sub(r"__attribute__\(\(\w+\)\)|\binline\b", "", declaration).split())
    return re.sub(r"( |(?<=\*))\w+(?=,|\)$)", "", text).replace("_Bool", "bool")


def functions(source):
    found = re.findall(re.escape(EXPORTED) + r"([^;{]*?\))\s*[;{]", source)
    found += re.findall(r"(typedef [^;{(]*\bpf[ar]_\w+\([^;]*\));", source)
    return sorted(map(prototype, found), key=lambda line: re.search(r"\w+(?=\()", line)[0])


def field_names(body):
    for declaration in re.sub(r"\[[^]]*\]|union {|};", "", body).split(";")[:-1]:
        pointer = re.search(r"\(\*(\w+)\)", declaration)
        names = [pointer[1]] if pointer else re.findall(r"(\w+)\s*(?:,|$)", declaration)
        yield from (name for name in names if name != "reserved")


def questions(source, macros):
    """The arguments of a printf for each fact that only the compiler knows."""
    for name, body in re.findall(r"typedef struct (pf[ar]_\w+) {(.*?)} \1;", source, re.DOTALL):
        yield f'"{name}: %zu bytes, aligned to %zu", sizeof({name}), _Alignof({name})'
        for field in field_names(body):
            yield (f'"{name}.{field}: %zu bytes at %zu", sizeof((({name} *)0)->{field}), '
                   f"offsetof({name}, {field})")
    constant = r"\bPF[AR]_(?!VERSION)\w+"
    members = " ".join(re.findall(r"\benum\b[^{;(]*{(.*?)}", source, re.DOTALL))
    numbers = re.findall(rf"^#define ({constant}) \(*(?:\d|size_t|{constant} [-+])", macros, re.M)
    for name in sorted({*re.findall(constant, members), *numbers}):
        yield f'"{name} = %zu", (size_t){name}'


def describe(include=ROOT / "include"):
    compiler = [*CC, f"-I{include}"]
    source, macros = (run(*compiler, "-E", flag, HEADER) for flag in ("-P", "-dM"))
    prints = "".join(f'printf({question}), puts("");\n' for question in questions(source, macros))
    (SCRATCH / "ask.c").write_text(f"#include <stdio.h>\nint main(void) {{\n{prints}}}\n")
    run(*compiler, "-include", HEADER, "-o", SCRATCH / "ask", SCRATCH / "ask.c")
    return functions(source) + run(SCRATCH / "ask").splitlines()


def broken(facts):
    return [fact for fact in RECORD.read_text().splitlines() if fact not in facts]


if __name__ == "__main__":
    now = describe()
    if broken(now):
        raise SystemExit("\n".join(["A release promised these, so they must stay:", *broken(now)]))
    RECORD.write_text("\n".join(now) + "\n")
