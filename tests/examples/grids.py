"""Sudokus with known solutions."""
UNITS = ([[9 * row + k for k in range(9)] for row in range(9)]
         + [[9 * k + column for k in range(9)] for column in range(9)]
         + [[box // 3 * 27 + box % 3 * 3 + k // 3 * 9 + k % 3 for k in range(9)]
            for box in range(9)])


def random_solution(chance):
    def shuffled_lines():
        return [3 * band + k for band in chance.sample(range(3), 3)
                for k in chance.sample(range(3), 3)]
    digits, columns = chance.sample("123456789", 9), shuffled_lines()
    return "".join(digits[(3 * row + row // 3 + column) % 9]
                   for row in shuffled_lines() for column in columns)


def random_puzzle(chance):
    solution, given = random_solution(chance), chance.sample(range(81), chance.randint(0, 45))
    return "".join(solution[cell] if cell in given else "." for cell in range(81))


def solves(answer, puzzle):
    return (len(answer) == 81
            and all(given in (".", digit) for given, digit in zip(puzzle, answer))
            and all({answer[cell] for cell in unit} == set("123456789") for unit in UNITS))
