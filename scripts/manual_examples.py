"""Run the manual's examples, and put their printed output and their pictures into it.

    python scripts/manual_examples.py

It needs the real datasets in the cache. The tests run the same examples, and compare their output with the manual's.
A block marked `csv NAME` is a file for the examples, and one marked `text output` is what the example above it prints.
"""

import contextlib
import io
import os
import re
import shlex
import shutil
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from click.testing import CliRunner

from ituatmos.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_BLOCK = re.compile(r"^```(\w+) ?([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


class Outcome(NamedTuple):
    text: str
    """The page, with what its examples printed this time."""
    names: dict[str, Any]
    """Those that its Python examples defined."""


def code_of(text: str) -> str:
    return "".join(body for language, _, body in _BLOCK.findall(text) if language in ("python", "sh"))


def run(text: str) -> Outcome:
    """In the working folder, where the examples leave their files."""
    names: dict[str, Any] = {}
    printed = ""

    def run_block(block: re.Match[str]) -> str:
        nonlocal printed
        language, label, body = block.groups()
        if language == "csv" and label:
            Path(label).write_text(body, encoding="utf-8")
        elif language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as stream:
                exec(compile(body, "example", "exec"), names)
            printed = stream.getvalue()
        elif language == "sh":
            printed = "".join(map(_command, body.replace("\\\n", "").splitlines()))
        elif label == "output":
            lines = "".join(line.rstrip() + "\n" for line in printed.splitlines())
            return f"```text output\n{lines}```"
        return block[0]

    return Outcome(_BLOCK.sub(run_block, text), names)


def _command(line: str) -> str:
    words = shlex.split(line, comments=True)[1:]
    if "-o" in words:
        words.append("--overwrite")
    result = CliRunner().invoke(main, words, env={"COLUMNS": None})
    if result.exit_code or "Warning" in result.stderr:
        raise RuntimeError(f"{line}\n{result.output}") from result.exception
    return result.stdout


def refresh(page: Path) -> None:
    text = page.read_text(encoding="utf-8")
    pictures = re.findall(r"!\[[^]]*\]\(([^)]+)\)", text)
    if not pictures and "```text output" not in text:
        return
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        page.write_text(run(text).text, encoding="utf-8")
        for picture in pictures:
            shutil.copyfile(Path(picture).name, page.parent / picture)


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "agg"
    for each in PAGES:
        refresh(each)
