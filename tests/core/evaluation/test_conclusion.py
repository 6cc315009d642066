"""The verdict that leads a report, and the colours of its lines."""

import pytest

from assemble_post.evaluation.conclusion import conclude
from assemble_post.evaluation.report.line_styles import line_styles
from assemble_post.plugin_api import registry


def scored(**figures):
    return [
        {"name": name, "ea50max": length, "misassemblies": wrong}
        for name, (length, wrong) in figures.items()
    ]


def spans(**figures):
    return [{"name": name, "span50": length} for name, length in figures.items()]


@pytest.mark.parametrize(
    ("results", "words", "needs_care"),
    [
        (scored(unitigs=(100, 5), y=(150, 5), flowtigs=(150, 5)), "Use flowtigs.", False),
        (scored(unitigs=(100, 5), y=(150, 5), flowtigs=(150, 6)), "Use y.", False),
        (scored(unitigs=(100, 5), y=(120, 5), flowtigs=(150, 22)), "17 more misassemblies", True),
        (scored(unitigs=(100, 5), y=(120, 5), flowtigs=(150, 22)), "120 for y (+20.0%", True),
        (scored(unitigs=(1000, 0), flowtigs=(1005, 0)), "Keep unitigs", True),
        (scored(unitigs=(0, 0), flowtigs=(0, 0)), "Keep unitigs", True),
        (scored(y=(120, 0), flowtigs=(150, 2)), "flowtigs has the longest", True),
        (scored(unitigs=(100, 0)), "unitigs was measured alone", False),
        (spans(unitigs=100, flowtigs=150, omnitigs=900), "Use flowtigs.", False),
        (spans(unitigs=100, structural=150, **{"y-to-v": 150}), "Use y-to-v.", False),
        (spans(unitigs=100, flowtigs=150), "misassemblies are not counted", False),
    ],
)
def test_conclusion(results, words, needs_care):
    conclusion = conclude([*results, {"name": "other", "skipped": "why"}], "unitigs")
    assert words in str(conclusion)
    assert conclusion.needs_care == needs_care


def test_gain_on_a_doubted_graph_is_not_advised_without_a_reference():
    assert "check its joins" in conclude(spans(unitigs=1, y=2), "unitigs", is_doubted=True).headline


def test_each_strategy_keeps_a_colour_of_its_own():
    names = [*registry.strategies(), "mine"]
    together = line_styles(names)
    assert len({colour for colour, _ in together.values()}) == len(names)
    assert together == {name: line_styles([name])[name] for name in names}


def test_many_files_all_look_different():
    assert len(set(line_styles(f"{n}.fa" for n in range(14)).values())) == 14


def test_strategy_without_a_guarantee_is_advised_only_by_a_reference():
    blind = conclude(spans(unitigs=100, flowtigs=150, heavy=900), "unitigs", unproved=["heavy"])
    assert blind.headline == "Use flowtigs."
    assert "900 for heavy, but nothing here shows" in blind.reasons
    checked = scored(unitigs=(100, 0), flowtigs=(150, 0), heavy=(900, 0))
    assert conclude(checked, "unitigs", unproved=["heavy"]).headline == "Use heavy."
