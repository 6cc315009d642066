"""Says in a few sentences what a table of results means for the user."""

from collections.abc import Collection
from typing import NamedTuple

from assemble_post.evaluation.comparison import Result
from assemble_post.execution.pipeline import DEFAULT_STRATEGY

# A smaller gain is not worth contigs that overlap.
LEAST_GAIN = 0.01

# Without a reference, nothing shows that a sample breaks their assumption of one genome.
_NOT_ADVISED_BLINDLY = {"omnitigs"}

# Among equals, these are advised: the default, and then the one that assumes least.
_RANKS = {DEFAULT_STRATEGY: 0, "y-to-v": 1}


class Conclusion(NamedTuple):
    headline: str
    reasons: str
    needs_care: bool = False

    def __str__(self) -> str:
        return f"{self.headline} {self.reasons}"


def conclude(
    results: list[Result],
    baseline: str | None,
    is_doubted: bool = False,
    unproved: Collection[str] = (),
) -> Conclusion:
    """``baseline`` names the result that the others were made from, if that is among them.

    The strategies in ``unproved`` may join anything, so only a reference can speak for them.
    """
    done = [result for result in results if "skipped" not in result]
    if "groups" in done[0]:
        return _of_paths(done)
    key = "ea50max" if "ea50max" in done[0] else "span50"
    done.sort(key=lambda one: (-one[key], _wrong(one), _RANKS.get(one["name"], len(_RANKS))))
    unchecked = {*_NOT_ADVISED_BLINDLY, *unproved} if key == "span50" else set()
    if not (advisable := [one for one in done if one["name"] not in unchecked]):
        return Conclusion("No strategy can be advised.", _unchecked(done[0]), True)
    conclusion = _among(advisable, baseline, key, is_doubted, len(done))
    if done[0][key] > (1 + LEAST_GAIN) * advisable[0][key]:
        return conclusion._replace(reasons=f"{conclusion.reasons} {_unchecked(done[0])}")
    return conclusion


def _among(
    ranked: list[Result], baseline: str | None, key: str, is_doubted: bool, measured: int
) -> Conclusion:
    before = next((result for result in ranked if result["name"] == baseline), None)
    others = [result for result in ranked if result is not before]
    if before is not None and others:
        return _against(before, others, key, is_doubted)
    best = ranked[0]
    headline = "has the longest contigs" if measured > 1 else "was measured alone"
    headline += " that can be advised" * (len(ranked) < measured)
    reasons = f"{_figure(best, key)}, {_misassemblies(best, None)}."
    return Conclusion(f"{best['name']} {headline}.", reasons, is_doubted or _wrong(best) > 0)


def _unchecked(result: Result) -> str:
    return (
        f"{_figure(result, 'span50')} for {result['name']}, but nothing here shows that its joins "
        "are correct. Give --reference to check them."
    )


def _against(before: Result, ranked: list[Result], key: str, is_doubted: bool) -> Conclusion:
    def account(one: Result) -> str:
        gain = f"{one[key] / max(before[key], 1) - 1:+.1%} over {before['name']}"
        return f"{_figure(one, key)} for {one['name']} ({gain}), {_misassemblies(one, before)}."

    gaining = [one for one in ranked if one[key] > (1 + LEAST_GAIN) * before[key]]
    if not gaining:
        return Conclusion(f"Keep {before['name']}: nothing gains.", account(ranked[0]), True)
    best = gaining[0]
    if _added(best, before):
        clean = [one for one in gaining if not _added(one, before)][:1]
        reasons = " ".join(map(account, [best, *clean]))
        return Conclusion(f"{best['name']} gains most, but adds misassemblies.", reasons, True)
    if is_doubted and key == "span50":
        return Conclusion(f"{best['name']} gains, but check its joins.", account(best), True)
    return Conclusion(f"Use {best['name']}.", account(best))


def _of_paths(results: list[Result]) -> Conclusion:
    if not results[0]["groups"]["all"]["graphs"]:
        return Conclusion("Nothing was scored.", "No graph has true paths.", True)
    unit = "bases" if "bases" in results[0]["groups"]["all"] else "nodes"
    best = max(results, key=lambda one: one["groups"]["all"][unit]["f_score"])
    means = best["groups"]["all"][unit]
    reasons = (
        f"By {unit}, precision is {means['precision']:.1%} and coverage {means['coverage']:.1%}."
    )
    return Conclusion(f"{best['name']} has the best F-score.", reasons, means["precision"] < 1)


def _figure(result: Result, key: str) -> str:
    return f"{'EA50max' if key == 'ea50max' else key} is {result[key]:,}"


def _wrong(result: Result) -> int:
    return int(result.get("misassemblies", 0))


def _added(result: Result, before: Result) -> int:
    return int(result.get("new_misassemblies", max(_wrong(result) - _wrong(before), 0)))


def _misassemblies(result: Result, before: Result | None) -> str:
    if "misassemblies" not in result:
        return "but without a reference misassemblies are not counted"
    if before is None:
        return f"and misassemblies number {_wrong(result):,}"
    added, kind = _added(result, before), "new" if "new_misassemblies" in result else "more"
    return f"with {f'{added:,}' if added else 'no'} {kind} misassembl{'y' if added == 1 else 'ies'}"
