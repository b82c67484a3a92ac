from collections.abc import Callable
from typing import Any, final

from ilo._errors import Report

_Grants = list[list[str] | None]
_Limits = tuple[float | None, int | None, int | None]

VERSION: str
SANDBOX_LIMITS: _Limits

@final
class Signature:
    def __new__(cls, name: str, takes: str, gives: str) -> Signature: ...
    @property
    def params(self) -> list[str]: ...
    @property
    def header(self) -> str: ...

@final
class Call:
    @property
    def name(self) -> str: ...
    def arguments(self) -> list[Any]: ...

@final
class Ended:
    def value(self) -> Any: ...

@final
class Run:
    def __new__(
        cls,
        source: str,
        function: str | None,
        inputs: dict[str, Any],
        signatures: list[Signature],
        is_strict: bool,
        grants: _Grants,
        limits: _Limits,
        wake: Callable[[], None] | None,
    ) -> Run: ...
    def next(self, seconds: float) -> Call | Ended | list[Report] | None: ...
    def answer(self, call: Call, value: Any) -> None: ...
    def fail(self, call: Call, message: str) -> None: ...
    def take_output(self) -> str: ...
    def stop(self) -> None: ...

def main(program: str, leading: list[str], arguments: list[str]) -> int: ...
