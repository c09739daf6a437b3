from ituatmos.cli import run

run()
