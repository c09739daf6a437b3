"""Run the linter, the type checker and the tests. Needs only Python. Arguments go to pytest."""

import sys

from _environment import prepared, run

if __name__ == "__main__":
    python = prepared(".venv", "[dev]")
    run(python, "-m", "ruff", "check", ".")
    run(python, "-m", "ruff", "format", "--check", ".")
    run(python, "-m", "mypy")
    run(python, "-m", "pytest", *sys.argv[1:])
