"""Draws where the contigs of several runs lie along each genome's chromosome, as SVG."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from scoring import Score

WIDTH, LEFT, RIGHT, ROW, BAR = 880, 190, 780, 26, 16
SHADES = ("#8c939b", "#c4c9ce"), ("#c8681a", "#f0b27a"), ("#1565a8", "#85bbe3")

Span = tuple[int, int]


def across_origin(blocks: Sequence[Span], size: int) -> list[list[Span]]:
    """A block that crosses the origin of a circle is drawn in two parts."""
    return [
        [(start, length)]
        if start + length <= size
        else [(start, size - start), (0, min(start + length - size, start))]
        for start, length in blocks
    ]


def _text(parent: Element, x: float, y: float, words: str, **style: str) -> None:
    attributes = {name.replace("_", "-"): value for name, value in style.items()}
    SubElement(parent, "text", x=f"{x:g}", y=f"{y:g}", **attributes).text = words


def _track(
    parent: Element, top: int, blocks: Sequence[Span], size: int, shades: Sequence[str]
) -> None:
    """Neighbouring contigs take turns in two shades."""
    scale, contigs = (RIGHT - LEFT) / size, across_origin(blocks, size)
    for turn, shade in enumerate(shades):
        outlines = (
            f"M{LEFT + start * scale:.1f} {top}h{length * scale:.1f}v{BAR}h{-length * scale:.1f}z"
            for parts in contigs[turn :: len(shades)]
            for start, length in parts
        )
        SubElement(parent, "path", d="".join(outlines), fill=shade)
    frame = f"M{LEFT} {top}H{RIGHT}v{BAR}H{LEFT}z"
    SubElement(parent, "path", d=frame, fill="none", stroke="#c4c9ce")


def draw(runs: Mapping[str, Score], titles: Sequence[str], target: Path) -> None:
    """``titles`` name the first genomes of the scores, and only those are drawn."""
    height = (len(runs) + 1) * ROW * len(titles) + 10 * len(titles) + ROW
    svg = Element("svg", xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {WIDTH} {height}")
    svg.set("style", "font: 14px sans-serif; fill: #1f2328")
    SubElement(svg, "rect", width="100%", height="100%", fill="white")
    top = 8
    for genome, title in enumerate(titles):
        size = next(iter(runs.values()))["spans"][genome]["of"]
        _text(
            svg, 10, top + 13, f"{title}: a chromosome of {size / 1e6:.1f} Mb", font_weight="bold"
        )
        _text(svg, WIDTH - 10, top + 13, "Covered", text_anchor="end", font_weight="bold")
        for (run, score), shades in zip(runs.items(), SHADES, strict=True):
            top += ROW
            covered = list(score["genomes"].values())[genome]["covered"]
            _text(svg, 10, top + 13, run)
            _track(svg, top, score["spans"][genome]["blocks"], size, shades)
            _text(svg, WIDTH - 10, top + 13, f"{100 * covered:.0f} %", text_anchor="end")
        top += ROW + 10
    legend = "Each block is a contig of 500 bases or more. White has no such contig of this strain."
    _text(svg, LEFT, top + 6, legend, font_size="12", fill="#59636e")
    indent(svg)
    ElementTree(svg).write(target, encoding="unicode")
