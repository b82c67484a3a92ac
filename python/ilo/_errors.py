"""What a run raises."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Report:
    """One error or warning."""

    code: str
    """Such as `ILO-T004`."""
    message: str
    line: int | None
    column: int | None
    suggestion: str | None
    """What to change."""
    text: str
    """All of that with the line of source, for a person or a model to read."""


class Error(Exception):
    """A program gave no value."""


class _Reported(Error):
    """It has the fields of its first report."""

    def __init__(self, reports: Sequence[Report]) -> None:
        super().__init__(reports)
        first = reports[0]
        self.reports = tuple(reports)
        self.code, self.message, self.suggestion = first.code, first.message, first.suggestion
        self.line, self.column = first.line, first.column

    def __str__(self) -> str:
        return "\n".join(report.text for report in self.reports)


class Invalid(_Reported):
    """The program was refused, and nothing ran."""


class Stopped(_Reported):
    """A run-time error, a denial or a limit ended the program."""


class Failed(Error):
    """The program gave an Err, which holds `value`."""

    def __init__(self, value: Any) -> None:
        super().__init__(value)
        self.value = value


class IloWarning(UserWarning):
    """The program runs, but probably has a mistake."""
