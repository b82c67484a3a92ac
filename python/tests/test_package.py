import re
import subprocess
import sys
from pathlib import Path

import pytest

import ilo

PROJECT = Path(__file__).parents[2]


def command(*words, **options):
    words = [sys.executable, "-m", "ilo", *words]
    return subprocess.run(words, capture_output=True, text=True, check=False, **options)


@pytest.mark.parametrize("page", ["README.md", "python/README.md", "docs/python.md"])
def test_the_examples_in_the_docs_run(page):
    blocks = re.findall(r"```python\n(.*?)```", (PROJECT / page).read_text(), re.DOTALL)
    assert any("ilo.run" in block for block in blocks)
    exec("\n".join(blocks), {})


def test_the_command_runs_programs_and_gives_their_status():
    assert command("6*7").stdout == "42\n"
    assert command("exit 3").returncode == 3
    assert command("totl").returncode == 2
    assert ilo.__version__ in command("version").stdout


def test_the_command_tests_programs_whatever_lies_beside_them(tmp_path):
    (tmp_path / "a.ilo").write_text("6*7\n-- run:\n-- out: 42\n")
    (tmp_path / "ilo.py").write_text("raise SystemExit(9)")
    assert "1 passed" in command("test", tmp_path).stdout


def test_the_command_says_that_it_cannot_build(tmp_path):
    (tmp_path / "a.ilo").write_text("1")
    assert "standalone" in command("build", tmp_path / "a.ilo").stderr
    assert not (tmp_path / "a").exists()
