"""Line charts on logarithmic axes, side by side, as SVG."""
import math
from dataclasses import dataclass
from html import escape

WIDTH, HEIGHT = 420, 340
LEFT, RIGHT, TOP, BOTTOM = 56, 400, 34, 240

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")

Points = list[tuple[float, float]]


@dataclass(frozen=True)
class Panel:
    title: str
    x_label: str
    lines: dict[str, Points]  # the y values are nanoseconds


class Axis:
    """Whole powers of ten that cover some positive values, laid out from `start` to `end`."""

    def __init__(self, values: list[float], start: int, end: int) -> None:
        self.low = math.floor(math.log10(min(values, default=1)))
        self.high = max(math.ceil(math.log10(max(values, default=1))), self.low + 1)
        self.start, self.end = start, end

    def place(self, value: float) -> float:
        share = (math.log10(value) - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self) -> list[float]:
        return [10.0 ** power for power in range(self.low, self.high + 1)]


def scaled(value: float, suffixes: tuple[str, ...]) -> str:
    step = min(max(round(math.log10(value)) // 3, 0), len(suffixes) - 1)
    return f"{value / 1000 ** step:g}{suffixes[step]}"


def text(x: float, y: float, words: str, anchor: str = "middle", weight: str = "normal") -> str:
    return (f'<text x="{x}" y="{y}" text-anchor="{anchor}" font-weight="{weight}">'
            f"{escape(words)}</text>")


def grid(x_axis: Axis, y_axis: Axis) -> list[str]:
    shapes = []
    for tick in x_axis.ticks():
        x = x_axis.place(tick)
        shapes += [f'<path d="M{x} {TOP}V{BOTTOM}" stroke="#ddd"/>',
                   text(x, BOTTOM + 16, scaled(tick, ("", "k", "M", "G")))]
    for tick in y_axis.ticks():
        y = y_axis.place(tick)
        shapes += [f'<path d="M{LEFT} {y}H{RIGHT}" stroke="#ddd"/>',
                   text(LEFT - 6, y + 4, scaled(tick, (" ns", " µs", " ms", " s")), "end")]
    return shapes


def curve(number: int, name: str, places: Points) -> list[str]:
    """One line, and its entry in the legend. All but pfarray's are dashed."""
    colour = COLOURS[number % len(COLOURS)]
    style = f'fill="none" stroke="{colour}" stroke-width="2"'
    if not name.startswith("pfarray"):
        style += ' stroke-dasharray="5 3"'
    key_x, key_y = LEFT + number % 2 * 175, BOTTOM + 54 + number // 2 * 17
    corners = " ".join(f"{x},{y}" for x, y in places)
    return [f'<polyline points="{corners}" {style}/>',
            *(f'<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>' for x, y in places),
            f'<path d="M{key_x} {key_y - 4}h21" {style}/>', text(key_x + 27, key_y, name, "start")]


def draw_panel(panel: Panel) -> list[str]:
    lines = {name: sorted((x, y) for x, y in points if x > 0 and y > 0)
             for name, points in panel.lines.items()}
    x_axis = Axis([x for points in lines.values() for x, _ in points], LEFT, RIGHT)
    y_axis = Axis([y for points in lines.values() for _, y in points], BOTTOM, TOP)
    middle = (LEFT + RIGHT) / 2
    shapes = [text(middle, 20, panel.title, weight="bold"),
              text(middle, BOTTOM + 33, panel.x_label), *grid(x_axis, y_axis)]
    for number, (name, points) in enumerate(lines.items()):
        shapes += curve(number, name, [(x_axis.place(x), y_axis.place(y)) for x, y in points])
    return shapes


def draw(panels: list[Panel]) -> str:
    width = WIDTH * len(panels)
    shapes = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{HEIGHT}" '
              f'viewBox="0 0 {width} {HEIGHT}" font-family="sans-serif" font-size="12">',
              f'<rect width="{width}" height="{HEIGHT}" fill="white"/>']
    for number, panel in enumerate(panels):
        shapes += [f'<g transform="translate({number * WIDTH})">', *draw_panel(panel), "</g>"]
    return "\n".join([*shapes, "</svg>\n"])
