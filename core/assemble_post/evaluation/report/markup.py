"""Builds HTML and SVG as trees, so that users' text can never become markup."""

from xml.etree.ElementTree import Element

from assemble_post.base.summary_notes import printable

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"
FAINT, INK = "#d9dde2", "#30363d"


def tag(name: str, /, *content: Element | str, **attributes: str | float) -> Element:
    """Return an element. Attributes such as ``stroke_width`` and ``class_`` get HTML's names."""
    element = Element(name)
    for key, value in attributes.items():
        text = value if isinstance(value, str) else f"{value:.6g}"
        element.set(key.rstrip("_").replace("_", "-"), printable(text))
    for part in content:
        if not isinstance(part, str):
            element.append(part)
        elif len(element):
            element[-1].tail = (element[-1].tail or "") + printable(part)
        else:
            element.text = (element.text or "") + printable(part)
    return element


def canvas(width: int, height: float, label: str, *content: Element) -> Element:
    return tag(
        "svg",
        tag("rect", width=width, height=height, fill="white"),
        *content,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {height:g}",
        role="img",
        aria_label=label,
        font_family="system-ui, sans-serif",
        font_size=13,
        fill=INK,
    )


def shortened(text: str, most: int) -> str:
    """Keep the end, where the names of files differ."""
    return text if len(text) <= most else f"…{text[1 - most :]}"
