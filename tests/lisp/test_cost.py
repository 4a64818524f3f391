"""`cost`, against Figure 6 written out as an evaluator, on random programs and on the examples."""
import itertools
import re

from lisp import ROOT, SCALE, SEED, Case, one_thread

EXAMPLES = ROOT / "clients/lisp/examples"
LABELS = itertools.count()


def interior_get(length):
    return max(1, (length - 1).bit_length())


def join(store, left, right):
    """COMBINE and EXTRAWORK. A store maps an array to whether it is a leaf, and its leaf gets."""
    joined, extra = {**left, **right}, 0
    for array, (was_leaf, gets) in store.items():
        (left_leaf, left_gets), (right_leaf, right_gets) = left[array], right[array]
        left_gets, right_gets = left_gets - gets, right_gets - gets
        joined[array] = (left_leaf and right_leaf,
                         gets + right_leaf * left_gets + left_leaf * right_gets)
        if was_leaf:
            recharged = (not right_leaf) * left_gets + (not left_leaf) * right_gets
            extra += recharged * (interior_get(array[1]) - 1)
            extra += (not left_leaf and not right_leaf) * (array[1] - 1)
    return joined, extra


def apply(store, name, values):
    """The result, work and span of the last step. An array is its label and its length."""
    first = values[0]
    if name == "anew":
        store[made := (next(LABELS), first)] = (True, 0)
        return made, first, 1
    if name in ("aget", "aset"):
        is_leaf, gets = store[first]
        if name == "aget":
            store[first] = (is_leaf, gets + is_leaf)
            return 0, 1 if is_leaf else interior_get(first[1]), 1
        store[first] = (False, gets)
        store[made := (next(LABELS), first[1])] = (True, 0)
        return made, 1 if is_leaf else first[1], 1
    return {"car": lambda: first[0], "cdr": lambda: first[1], "plus": lambda: 0}[name](), 2, 2


def evaluate(store, scope, form):
    if not isinstance(form, tuple):
        return scope.get(form, form), 1, 1
    head, *parts = form
    if head == "par":
        stores = dict(store), dict(store)
        values, works, spans = zip(*map(evaluate, stores, (scope, scope), parts))
        joined, extra = join(store, *stores)
        store.update(joined)
        return values, 1 + sum(works) + extra, 1 + max(spans)
    if head == "if":
        parts = parts[0], parts[2 if parts[0] == "nil" else 1]
    values, works, spans = zip(*(evaluate(store, scope, part) for part in parts))
    if head == "if":
        value, work, span = values[1], 1, 1
    elif isinstance(head, tuple):
        value, work, span = evaluate(store, {**scope, **dict(zip(head[1], values))}, head[2])
        work, span = work + 2, span + 2
    else:
        value, work, span = apply(store, head, values)
    return value, work + sum(works), span + sum(spans)


def generate(random, wants_array, names, depth):
    def part(is_array=wants_array, visible=names):
        return generate(random, is_array, visible, depth - 1)

    choice = random.randrange(7)
    if depth == 0:
        return random.choice(names) if wants_array else 0
    if choice < 2:
        return ("car", ("par", part(), part(random.random() < 0.5)))
    if choice == 2:
        return (("lambda", (f"x{depth}",), part(visible=[*names, f"x{depth}"])), part(True))
    if choice == 3:
        return ("if", random.choice(["nil", part(False)]), part(), part())
    if not wants_array:
        return ("plus", part(), part()) if choice == 4 else ("aget", part(True), part())
    return ("aset", part(True), 0, part(False)) if choice < 6 else random.choice(names)


def source(form):
    return f"({' '.join(map(source, form))})" if isinstance(form, tuple) else str(form)


class Cost(Case):
    def test_random_programs_cost_what_figure_6_says_on_any_number_of_workers(self):
        programs = [(("lambda", ("a", "b"), generate(self.random, False, ["a", "b"], 6)),
                     ("anew", 100, 0), ("anew", self.random.randrange(1, 20), 0))
                    for _ in range(300 * SCALE)]
        wanted = [source(evaluate({}, {}, program)) for program in programs]
        file = self.save("a.lisp", "".join(f"(print (cost {source(p)}))\n" for p in programs))
        for workers in (1, 4):
            self.assertEqual(self.output(file, workers=workers).splitlines(), wanted, SEED)
        self.assertEqual(self.output("--gc-stress", "-e", f"(prin1 (cost {source(programs[0])}))"),
                         wanted[0], SEED)

    @one_thread
    def test_depth_first_search_is_linear(self):
        rows = re.findall(r"(\d+) vertices: work (\d+)", self.output(EXAMPLES / "search.lisp"))
        self.assertEqual([(int(n), int(work)) for n, work in rows],
                         [(n, 91 * n + 38) for n in (100, 400, 1600, 6400)])

    def test_merge_sort_sorts_and_has_less_span_than_work(self):
        inputs = [[self.random.randrange(900) for _ in range(n)] for n in (0, 1, 2, 65, 3001)]
        output = self.output(EXAMPLES / "sort.lisp", self.save("a.lisp", "".join(
            f"(print (merge_sort #{numbers}))" for numbers in inputs)))
        self.assertEqual(output.splitlines()[3:],
                         [str(sorted(numbers)).replace(",", "") for numbers in inputs])
        rows = re.findall(r"work (\d+), span (\d+)", output)
        self.assertEqual([int(work) > 8 * int(span) for work, span in rows], [True] * 3)

    def test_without_the_meter_arrays_work_and_cost_says_why_not(self):
        self.assertEqual(self.value("(aset (anew 2 0) 1 1)", "--no-cost"), "#[0 1]")
        self.assertIn("with --no-cost", self.refusal("--no-cost", "-e", "(cost 1)"))
