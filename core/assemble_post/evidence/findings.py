"""What a stage of refining has to tell the user."""

from dataclasses import dataclass, field

from assemble_post.base.summary_notes import Notes


@dataclass(frozen=True)
class Findings:
    notes: Notes = field(default_factory=dict)
    """Figures for the summary. No decision depends on them."""
    problems: tuple[str, ...] = ()
    """What the user must act on. Each becomes a warning."""

    def __add__(self, other: "Findings") -> "Findings":
        return Findings({**self.notes, **other.notes}, self.problems + other.problems)

    def summary(self) -> Notes:
        """Return the notes, with the problems repeated as sentences under ``verdict``."""
        sentences = [problem[0].upper() + problem[1:] for problem in self.problems]
        return {**self.notes, **({"verdict": " ".join(sentences)} if sentences else {})}
