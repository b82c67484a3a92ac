"""Runs ilo programs: verified first, and sandboxed unless told otherwise.

>>> run("twice(n)+1", inputs={"n": 2**60}, functions={"twice": lambda x: 2 * x})
2305843009213693953
"""

from ilo._errors import Error, Failed, IloWarning, Invalid, Report, Stopped
from ilo._functions import header
from ilo._native import VERSION as __version__
from ilo._pausing import Done, Paused, restore, start
from ilo._running import run, run_async
from ilo._sandbox import Grants, Limits

__all__ = [
    "Done",
    "Error",
    "Failed",
    "Grants",
    "IloWarning",
    "Invalid",
    "Limits",
    "Paused",
    "Report",
    "Stopped",
    "__version__",
    "header",
    "restore",
    "run",
    "run_async",
    "start",
]
