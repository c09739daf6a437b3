"""Rebuild the SHA-256 registry from a folder that holds the pinned copies, one subfolder per dataset.

python scripts/build_registry.py FOLDER
"""

import argparse
from pathlib import Path

import pooch

from ituatmos.catalog.entries import REGISTRY, entries


def registry_text(root: Path) -> str:
    lines = []
    for entry in entries().values():
        if any(source.folder for source in entry.sources):
            files = sorted(path for path in (root / entry.name).iterdir() if entry.key(path.name))
            lines += [f"{entry.name}/{path.name} sha256:{pooch.file_hash(str(path))}\n" for path in files]
    return "".join(lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    REGISTRY.write_text(registry_text(parser.parse_args().folder), encoding="utf-8", newline="\n")
