"""The searches and their snapshots agree with a plain model, and with published answers."""
import lzma
import os
import random
import re
import unittest

from programs import BUILD, DATA, counts, figures, graph, run

SEED = int(os.environ.get("PFA_TEST_SEED", "1"), 0)


def breadth_first(neighbours, start, visits=None):
    depths, queue = {start: 0}, [start]
    for visited, vertex in enumerate(queue):
        if visited == visits:
            break
        for other in neighbours[vertex]:
            if other not in depths:
                depths[other] = depths[vertex] + 1
                queue.append(other)
    return depths


def depth_first(neighbours, vertex, seen):
    seen.add(vertex)
    return max((1 + depth_first(neighbours, other, seen)
                for other in neighbours[vertex] if other not in seen), default=0)


def neighbours_of(edges):
    neighbours = {}
    for u, v in edges:
        neighbours.setdefault(u, set()).add(v)
        neighbours.setdefault(v, set()).add(u)
    return {vertex: sorted(others) for vertex, others in neighbours.items()}


def searches(done):
    found = figures(done)
    return tuple(found[name] for name in ("start", "reached", "bfs depth", "bfs sum of depths"))


def snapshots(done):
    return [(int(found), int(depth))
            for found, depth in re.findall(r"of its visits +(\d+) +(\d+)", done.stdout)]


class Answers(unittest.TestCase):
    def assert_matches_model(self, edges, start):
        done = graph("".join(f"{u} {v}\n" for u, v in edges), "--start", str(start))
        neighbours = neighbours_of(edges)
        parts = {frozenset(breadth_first(neighbours, vertex)) for vertex in neighbours}
        self.assertEqual(counts(done), (len(neighbours), len(set(map(frozenset, edges))),
                                        len(parts), max(map(len, parts))))
        depths = breadth_first(neighbours, start).values()
        self.assertEqual(searches(done), (start, len(depths), max(depths), sum(depths)))
        self.assertEqual(figures(done)["dfs depth"], depth_first(neighbours, start, set()))
        earlier = [breadth_first(neighbours, start, len(depths) * k // 5) for k in range(1, 5)]
        self.assertEqual(snapshots(done), [(len(then), max(then.values())) for then in earlier])

    def test_random_graphs_match_a_plain_model(self):
        print(f"PFA_TEST_SEED={SEED}")
        rng = random.Random(SEED)
        for size in (1, 2, 3, 10, 60, 300):
            for bits in (9, 33, 64):
                ids = [rng.getrandbits(bits) for _ in range(size)]
                edges = [rng.choices(ids, k=2) for _ in range(rng.randint(1, 2 * size))]
                self.assert_matches_model(edges, rng.choice(edges)[0])

    def test_a_path_of_a_million_vertices_needs_no_deep_stack(self):
        n = 1_000_000
        done = graph("".join(f"{v} {v + 1}\n" for v in range(n - 1)))
        self.assertEqual(counts(done), (n, n - 1, 1, n))
        self.assertEqual(searches(done), (0, n, n - 1, n * (n - 1) // 2))
        self.assertEqual(figures(done)["dfs depth"], n - 1)
        self.assertEqual(snapshots(done), [(n * k // 5 + 1, n * k // 5) for k in range(1, 5)])

    def test_times_stand_beside_those_of_plain_arrays(self):
        done = run(BUILD / "bin/graph", "-", stdin=run(BUILD / "bin/grid", "60").stdout)
        self.assertEqual(counts(done)[0], 3600)
        self.assertRegex(done.stdout, r"without snapshots +[\d.]+ +[\d.]+ +[\d.]+\n")

    def real_graph(self, name):
        path = DATA / "graphs" / name
        if not path.exists():
            self.skipTest(f"{path} is missing")
        return path.read_bytes()

    def test_new_york_roads(self):
        done = graph(lzma.decompress(self.real_graph("NY.gr.xz")))
        self.assertEqual((counts(done), done.stderr), ((264346, 365050, 1, 264346), ""))
        self.assertEqual(searches(done), (1, 264346, 619, 90771609))

    def test_deezer_friendships(self):
        done = graph(self.real_graph("deezer_europe_edges.csv"))
        self.assertEqual((counts(done), done.stderr), ((28281, 92752, 1, 28281), ""))
        self.assertEqual(searches(done), (0, 28281, 15, 156860))
