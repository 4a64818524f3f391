"""C source as tokens, so that neither layout nor comments matter to what is found in it."""
import re
from dataclasses import dataclass
from typing import Iterator, Optional

LEXEME = re.compile(r"""
    (?P<skipped> \s+ | \\\n | /\*.*?\*/ | //[^\n]* )
  | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*' | \w+ | \.\.\. | -> | .
""", re.VERBOSE | re.DOTALL)

NESTING = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
KEYWORDS = {"if", "for", "while", "switch"}


@dataclass(frozen=True)
class Token:
    text: str
    start: int
    end: int


@dataclass(frozen=True)
class Function:
    name: str
    body: range  # of tokens, with the braces


@dataclass(frozen=True)
class Match:
    tokens: range
    wildcards: list[range]


def tokenize(text: str) -> list[Token]:
    return [Token(found.group(), found.start(), found.end())
            for found in LEXEME.finditer(text) if not found.group("skipped")]


class Source:
    def __init__(self, path: str, text: str) -> None:
        self.path = path
        self.text = text
        self.tokens = tokenize(text)
        self.words = [token.text for token in self.tokens]
        self.functions = list(self._find_functions())

    def _find_functions(self) -> Iterator[Function]:
        at = 0
        while at + 1 < len(self.words):
            name = self.words[at]
            if name.isidentifier() and name not in KEYWORDS and self.words[at + 1] == "(":
                brace = self.partner(at + 1) + 1
                if self.words[brace:brace + 1] == ["{"]:
                    at = self.partner(brace)
                    yield Function(name, range(brace, at + 1))
            at += 1

    def partner(self, bracket: int) -> int:
        """The bracket that closes or opens this one."""
        step = depth = NESTING[self.words[bracket]]
        while depth:
            bracket += step
            depth += NESTING.get(self.words[bracket], 0)
        return bracket

    def enclosing(self, at: int) -> Optional[int]:
        """The nearest bracket that is open at a token."""
        while at > 0:
            at -= 1
            nesting = NESTING.get(self.words[at], 0)
            if nesting > 0:
                return at
            if nesting < 0:
                at = self.partner(at)
        return None

    def arguments(self, bracket: int) -> list[range]:
        close = self.partner(bracket)
        commas = [at for at in range(bracket, close)
                  if self.words[at] == "," and self.enclosing(at) == bracket]
        return [range(a + 1, b) for a, b in zip([bracket, *commas], [*commas, close])]

    def function_at(self, at: int) -> Optional[Function]:
        return next((function for function in self.functions if at in function.body), None)

    def line_at(self, at: int) -> int:
        return self.text.count("\n", 0, self.tokens[at].start) + 1

    def render(self, tokens: range, changes: dict[range, str]) -> str:
        """The text of some tokens, with other text in place of some runs of them."""
        if not tokens:
            return ""
        pieces, done = [], self.tokens[tokens[0]].start
        for run in sorted((run for run in changes if run[0] in tokens), key=lambda run: run[0]):
            pieces += [self.text[done:self.tokens[run[0]].start], changes[run]]
            done = self.tokens[run[-1]].end
        return "".join(pieces) + self.text[done:self.tokens[tokens[-1]].end]

    def matches(self, pattern: str, within: range) -> list[Match]:
        """In a pattern, `...` stands for the fewest tokens that leave brackets balanced."""
        words = [token.text for token in tokenize(pattern)]
        found = (self._match(words, Match(range(at, at), []), within.stop) for at in within)
        return [match for match in found if match]

    def _match(self, words: list[str], so_far: Match, stop: int) -> Optional[Match]:
        start, at = so_far.tokens.start, so_far.tokens.stop
        if not words:
            return so_far
        if words[0] != "...":
            if at == stop or self.words[at] != words[0]:
                return None
            return self._match(words[1:], Match(range(start, at + 1), so_far.wildcards), stop)
        end = at
        while True:
            longer = Match(range(start, end), [*so_far.wildcards, range(at, end)])
            match = self._match(words[1:], longer, stop)
            if match or end == stop or NESTING.get(self.words[end], 0) < 0:
                return match
            end = (self.partner(end) if self.words[end] in NESTING else end) + 1
