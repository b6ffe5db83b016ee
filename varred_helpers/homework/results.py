"""One student's result: the marker's verdicts, with the instructor's marks over them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..language import tr
from . import by_hand
from .judging import Verdict, judge
from .questions import Variant
from .roster import Student
from .running import Run
from .student import plain


@dataclass
class Result:
    """A question that is not in `marks` is left blank. `flags` say what needs the instructor."""

    student: Student
    sheet: dict[str, Variant]
    marks: dict[str, float] = field(default_factory=dict)
    verdicts: dict[str, Verdict] = field(default_factory=dict)
    written: dict[str, str] = field(default_factory=dict)
    comments: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)

    @property
    def total(self) -> float | None:
        return sum(self.marks.values()) if len(self.marks) == len(self.sheet) else None

    @property
    def points(self) -> float:
        return float(sum(variant["points"] for variant in self.sheet.values()))

    @property
    def status(self) -> str:
        return "; ".join(self.flags) or "ok"

    def take_run(self, run: Run, known: Mapping[str, Student]) -> None:
        """Mark the run's answers, unless they are for someone else's numbers."""
        if not run.finished:
            return self.flags.append("unreadable: it hung or crashed too many times")
        if (typed := known.get(plain(run.typed))) != self.student:
            flag = "someone else's: the id in it is another student's"
            return self.flags.append(flag if typed else "no id: none from the roster is in it")
        stops = [f"{step} {why}" for step, why in run.stopped.items()]
        self.notes = [tr("{stop}, and was left out.", stop=stop) for stop in stops] + run.notes
        self.flags += [f"stopped: {stop}" for stop in stops]
        for name, variant in self.sheet.items():
            why = tr("It {stopped}.", stopped=run.stopped.get(name, tr("gave no answer")))
            ended = {"fault": "stopped", "why": why}
            answer = run.answers.get(name, ended)
            try:
                verdict = self.verdicts[name] = judge(variant, answer)
                if verdict.share is None:
                    self.written[name] = str(answer["text"])
                else:
                    self.marks[name] = verdict.share * variant["points"]
            except (ValueError, LookupError, TypeError, ArithmeticError):
                self.flags.append(f"unreadable: the notebook garbled the answer to {name}")

    def take_entries(self, entries: Mapping[tuple[str, str], by_hand.Entry]) -> None:
        """Put in the instructor's marks, and say which are still wanted."""
        for name in self.sheet:
            entry, text = entries.get((self.student.id, name)), self.written.get(name)
            if entry and entry.comment:
                self.comments[name] = entry.comment
            if entry and entry.mark is not None:
                self.marks[name] = entry.mark
                if text and entry.version not in ("", by_hand.version(text)):
                    self.flags.append(f"changed since you marked it: {name}")
            elif text:
                self.flags.append(f"to mark by hand: {name}")
