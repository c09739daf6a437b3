"""The entries of catalog.yaml, and the checksums that go with them."""

import difflib
import functools
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

_HERE = Path(__file__).parent
REGISTRY = _HERE / "registry.txt"
SAMPLES = _HERE / "samples"

SYNTHETIC_MARKER = "synthetic.txt"
"""A file of this name says that the files beside it are made up. It travels with them."""


@dataclass(frozen=True)
class Source:
    """The address of a zip, or of a folder of loose files."""

    archive: str | None = None
    folder: str | None = None
    third_party: str | None = None
    without: tuple[str, ...] = ()

    @property
    def address(self) -> str:
        return self.archive or self.folder or ""


@dataclass(frozen=True)
class Entry:
    name: str
    title: str
    edition: str
    credit: str
    terms: str
    size_mb: float | None
    reader: str
    files: tuple[str, ...]
    sources: tuple[Source, ...] = ()
    by_hand: str = ""
    shipped: bool = False
    maps: dict[str, Any] = field(default_factory=dict)
    attributes: dict[str, Any] = field(default_factory=dict)

    def key(self, file_name: str) -> str | None:
        """The name by which the reader knows this file, or None if the dataset has no such file.

        Letter case and a prefix such as `v12_` make no difference.
        """
        lowered = file_name.lower()
        if lowered.startswith("."):
            return None
        for pattern in self.files:
            wanted = pattern.lower()
            if wanted.startswith("*") and lowered.endswith(wanted[1:]):
                return lowered
            if lowered == wanted or lowered.endswith("_" + wanted):
                return wanted
        return lowered if lowered == SYNTHETIC_MARKER else None


def map_file_names(maps: dict[str, Any], variable: str) -> dict[float | None, str]:
    """The files of one variable of a map dataset, by percentage."""
    pattern = maps["variables"][variable]
    percents = maps.get("percents", {"": None})
    return {percent: pattern.replace("<percent>", token) for token, percent in percents.items()}


def _entry(name: str, metadata: dict[str, Any]) -> Entry:
    files = list(metadata.get("files", ()))
    if maps := metadata.get("maps"):
        files += [file for variable in maps["variables"] for file in map_file_names(maps, variable).values()]
        files += maps.get("companions", {}).values()
    sources = tuple(Source(**source) for source in metadata.get("sources", ()))
    fields: dict[str, Any] = metadata | {"files": tuple(files), "sources": sources}
    return Entry(name, **fields)


@functools.cache
def entries() -> dict[str, Entry]:
    import yaml

    # A wheel has the file beside this module; a checkout has it at the top.
    path = _HERE / "catalog.yaml"
    if not path.exists():
        path = _HERE.parents[2] / "catalog.yaml"
    catalog = yaml.load(path.read_text(encoding="utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return {name: _entry(name, item["metadata"]) for name, item in catalog["entries"].items()}


def lookup(name: str) -> Entry:
    if isinstance(name, str) and name in entries():
        return entries()[name]
    close = difflib.get_close_matches(str(name).lower(), entries(), n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise ValueError(f"There is no dataset {str(name)!r}.{hint} The datasets are: {', '.join(entries())}.")


def checksums(entry: Entry) -> dict[str, str]:
    """SHA-256 by file name, for the copy that the catalogue pins. Empty where none is known."""
    pairs = (line.split() for line in REGISTRY.read_text(encoding="utf-8").splitlines())
    prefix = entry.name + "/"
    return {
        name.removeprefix(prefix): digest.removeprefix("sha256:") for name, digest in pairs if name.startswith(prefix)
    }
