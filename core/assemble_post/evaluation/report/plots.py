"""Line plots, histograms and bars of segments, as SVG."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from assemble_post.evaluation.report.line_styles import line_styles
from assemble_post.evaluation.report.markup import COLOURS, FAINT, INK, canvas, shortened, tag

WIDTH = 860
LEFT, RIGHT, TOP, BOTTOM = 72, 660, 16, 336


class Axis(NamedTuple):
    title: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]

    @classmethod
    def even(cls, title: str, high: float, form: str = "{:,.0f}") -> "Axis":
        """From 0 to at least ``high``, in about five round steps."""
        unit = 10 ** math.floor(math.log10(high / 5))
        step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor * 5 >= high)
        places = [step * i for i in range(math.ceil(high / step) + 1)]
        return cls(title, 0, places[-1], [(place, form.format(place)) for place in places])

    @classmethod
    def powers(cls, title: str, least: float, most: float) -> "Axis":
        """Return a logarithmic axis. Its places are logarithms."""
        low, high = math.floor(math.log10(least)), math.floor(math.log10(most)) + 1
        ticks = [(power, f"{10**power:,}") for power in range(low, high + 1)]
        return cls(title, low, high, ticks)

    def share(self, place: float) -> float:
        return (max(place, self.low) - self.low) / (self.high - self.low)


class Block(NamedTuple):
    start: float
    stop: float
    colour: str
    title: str


class Bar(NamedTuple):
    name: str
    length: float
    blocks: Sequence[Block]
    marks: Sequence[int] = ()


def curves(lines: Mapping[str, Sequence[tuple[float, float]]], x: Axis, y: Axis) -> Element:
    parts = _frame(x, y)
    frame_size, styles = len(parts), line_styles(lines)
    for row, (name, points) in enumerate(lines.items()):
        colour, dashes = styles[name]
        stroke = {"stroke": colour, "stroke_dasharray": dashes, "stroke_width": "2", "fill": "none"}
        path = " ".join(f"{_across(x, a):.1f},{_up(y, b):.1f}" for a, b in points)
        level = TOP + 12 + 22 * row
        # A solid line goes under the dashed ones, which it would hide.
        line = tag("polyline", tag("title", name), points=path, **stroke)
        parts.insert(frame_size if dashes == "none" else len(parts), line)
        parts += [
            tag("line", x1=RIGHT + 18, x2=RIGHT + 46, y1=level, y2=level, **stroke),
            tag("text", shortened(name, 20), tag("title", name), x=RIGHT + 54, y=level + 4),
        ]
    height = max(BOTTOM + 50, TOP + 12 + 22 * len(lines))
    return canvas(WIDTH, height, f"{y.title} by {x.title}", *parts)


def histogram(counts: Sequence[int], x: Axis, title: str) -> Element:
    y = Axis.even(title, max(*counts, 5))
    parts, width = _frame(x, y), (RIGHT - LEFT) / len(counts)
    for place, count in enumerate(counts):
        top = _up(y, count)
        box = {"x": LEFT + place * width + 1, "y": top, "width": width - 2, "height": BOTTOM - top}
        parts.append(tag("rect", tag("title", f"{count:,}"), fill=COLOURS[0], **box))
    return canvas(WIDTH, BOTTOM + 50, f"{title} by {x.title}", *parts)


def bars(rows: Sequence[Bar], label: str) -> Element:
    left, step = 130, 30
    scale = (WIDTH - left - 90) / max(1, *(bar.length for bar in rows))
    parts = []
    for row, bar in enumerate(rows):
        y, right = 12 + step * row, left + bar.length * scale
        name = shortened(bar.name, 16)
        parts += [
            tag("text", name, tag("title", bar.name), x=left - 8, y=y + 12, text_anchor="end"),
            tag("rect", x=left, y=y, width=right - left, height=15, fill=FAINT),
            tag("text", f"{bar.length:,}", x=right + 8, y=y + 12),
        ]
        for block in bar.blocks:
            box = {"x": left + block.start * scale, "width": (block.stop - block.start) * scale}
            title = tag("title", block.title)
            parts.append(tag("rect", title, y=y, height=15, fill=block.colour, **box))
        places = sorted({round(left + mark * scale) for mark in bar.marks})
        parts.append(tag("path", d="".join(f"M{x} {y}l-3 -6h6z" for x in places), fill=INK))
    return canvas(WIDTH, 12 + step * len(rows), label, *parts)


def _across(axis: Axis, place: float) -> float:
    return LEFT + (RIGHT - LEFT) * axis.share(place)


def _up(axis: Axis, place: float) -> float:
    return BOTTOM - (BOTTOM - TOP) * axis.share(place)


def _frame(x: Axis, y: Axis) -> list[Element]:
    parts = []
    for place, text in x.ticks:
        at = _across(x, place)
        parts.append(tag("line", x1=at, x2=at, y1=TOP, y2=BOTTOM, stroke=FAINT))
        parts.append(tag("text", text, x=at, y=BOTTOM + 18, text_anchor="middle"))
    for place, text in y.ticks:
        at = _up(y, place)
        parts.append(tag("line", x1=LEFT, x2=RIGHT, y1=at, y2=at, stroke=FAINT))
        parts.append(tag("text", text, x=LEFT - 6, y=at + 4, text_anchor="end", font_size=11))
    turned = f"translate(11 {(TOP + BOTTOM) / 2}) rotate(-90)"
    return [
        *parts,
        tag("text", x.title, x=(LEFT + RIGHT) / 2, y=BOTTOM + 40, text_anchor="middle"),
        tag("text", y.title, transform=turned, text_anchor="middle"),
    ]
