"""Formulas as lists of clauses, and an independent check of what dpll says about them."""
from programs import example

REAL_ANSWERS = {"prime2209": True, "ph6": False, "add8": False, "prime65537": False}


def dimacs(variables, clauses):
    rows = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    return "\n".join([f"p cnf {variables} {len(clauses)}", *rows, ""])


def parse(text):
    """Reads only the tidiest DIMACS."""
    rows = [line.split() for line in text.splitlines() if line[:1] not in ("", "c")]
    return int(rows[0][2]), [list(map(int, row[:-1])) for row in rows[1:]]


def random_formula(chance, variables, clauses, widths=(3,)):
    """Literals may repeat, or meet their negations."""
    def literal():
        return chance.choice((-1, 1)) * chance.randint(1, variables)
    return variables, [[literal() for _ in range(chance.choice(widths))] for _ in range(clauses)]


def has_model(variables, clauses):
    """Tries every assignment at once: each has a bit in a truth table."""
    tables, rows = {}, 1
    for variable in range(1, variables + 1):
        tables = {old: table | table << rows for old, table in tables.items()}
        tables[variable], tables[-variable] = ((1 << rows) - 1) << rows, (1 << rows) - 1
        rows *= 2
    models = (1 << rows) - 1
    for clause in clauses:
        holds = 0
        for literal in clause:
            holds |= tables[literal]
        models &= holds
    return models != 0


def solve(variables, clauses, *options, text=None, **environment):
    """Whether dpll finds a model, which is then checked here."""
    done = example("dpll", *options, "-", stdin=text or dimacs(variables, clauses), **environment)
    assert done.returncode == 0, done.stderr
    if done.stdout == "s UNSATISFIABLE\n":
        return False
    verdict, *rows = done.stdout.splitlines()
    assert verdict == "s SATISFIABLE" and all(row.startswith("v ") for row in rows), done.stdout
    model = [int(word) for row in rows for word in row.split()[1:]]
    assert list(map(abs, model)) == [*range(1, variables + 1), 0], model
    true = set(model)
    assert all(true.intersection(clause) for clause in clauses), model
    return True
