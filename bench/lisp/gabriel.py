"""The Gabriel benchmarks: their known answers, and how to run each in pfa-lisp and in Guile."""
from pathlib import Path

HERE = Path(__file__).resolve().parent

DERIVATIVE = ("(+ (* (* 3 x x) (+ (/ 0 3) (/ 1 x) (/ 1 x))) (* (* a x x) (+ (/ 0 a) (/ 1 x) "
              "(/ 1 x))) (* (* b x) (+ (/ 0 b) (/ 1 x))) 0)")
SPLICED = ("((1 1 2) (1 1 1) (1 1 1 2) (1 1 1 1) " + "(1 1 1 1 2) " * 5
           + "(1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 2 2 2 2 2 3))")

# The rounds to time, and the answer. Those of browse and traverse count calls, and then matches or
# marks. The last two follow from their closed forms.
BENCHMARKS = {
    "tak": (50, "7"),
    "stak": (10, "7"),
    "ctak": (10, "7"),
    "takl": (5, "(7 6 5 4 3 2 1)"),
    "takr": (50, "7"),
    "deriv": (50000, DERIVATIVE),
    "dderiv": (50000, DERIVATIVE),
    "div2": (10000, "(100 100)"),
    "destructive": (25, SPLICED),
    "browse": (5, "(213600 400)"),
    "traverse": (1, "(3058000 25000)"),
    "triangle": (1, "(775 (22 34 31 15 7 1 20 17 25 6 5 13 32))"),
    "puzzle": (3, "2005"),
    "fft": (25, "((523776 0) (-512 166886) (-512 512) (-512 0))"),
    "frpoly": (10, f"({4 ** 15} {400000 ** 15} {4 ** 15})"),
}


def lisp_arguments(name: str, rounds: int) -> list[str]:
    return [str(HERE / "prelude.lisp"), str(HERE / "gabriel" / f"{name}.lisp"),
            "-e", f"(measure {rounds})"]


def guile_command(name: str, rounds: int) -> list[str]:
    own = HERE / "gabriel" / f"{name}.scm"
    source = own if own.exists() else own.with_suffix(".lisp")
    return ["guile", "--no-auto-compile", "-l", str(HERE / "prelude.scm"), "-l", str(source),
            "-c", f"(measure {rounds})"]
