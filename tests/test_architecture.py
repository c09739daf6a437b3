import ast
from pathlib import Path

import pytest

import ituatmos as ia
from ituatmos.core import schema

PACKAGE = Path(ia.__file__).parent
ORDER = [
    "core",
    "standards",
    "catalog",
    "readers",
    "atmospheres",
    "query.place",
    "query.column",
    "query.path",
    "output",
    "api",
    "cli",
]
FOLDERS = [path.parent for path in PACKAGE.rglob("__init__.py")]


def imports_of(layer):
    return {
        f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
        for path in PACKAGE.joinpath(*layer.split(".")).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    }


@pytest.mark.parametrize("layer", ORDER)
def test_a_layer_imports_only_from_those_above_it(layer):
    allowed = tuple(f"ituatmos.{each}." for each in ORDER[: ORDER.index(layer) + 1])
    imported = imports_of(layer)
    assert imported
    assert [name for name in imported if name.startswith(("ituatmos.", "None.")) and not name.startswith(allowed)] == []
    assert "ituatmos" not in imported or layer == "cli"


@pytest.mark.parametrize("layer", ["query.place", "query.column", "query.path", "atmospheres"])
def test_queries_touch_no_files(layer):
    assert [name for name in imports_of(layer) if name.startswith(("ituatmos.catalog", "ituatmos.readers"))] == []


def test_the_standards_know_no_datasets():
    assert [name for name in imports_of("standards") if name.startswith(("xarray", "pandas"))] == []


def test_every_module_has_its_room():
    layers = tuple(f"{layer}." for layer in ORDER)
    modules = [".".join(path.relative_to(PACKAGE).parts) for path in PACKAGE.rglob("*.py")]
    loose = sorted(name for name in modules if not name.startswith(layers))
    assert loose == ["__init__.py", "__main__.py", "query.__init__.py"]
    assert [path.name for path in (PACKAGE / "standards").glob("*.py")] == ["__init__.py"]
    assert [folder.name for folder in FOLDERS if len(list(folder.glob("[!_]*.py"))) > 13] == []


def test_every_unit_but_the_decibel_is_known_to_udunits(peer):
    units = peer("cf_units")
    for name, quantity in schema.QUANTITIES.items():
        if quantity.units not in (None, "dB"):
            assert not units.Unit(quantity.units).is_unknown(), name


def test_every_result_is_in_the_data_model(table_2):
    results = [
        table_2.itu.derive(),
        table_2.itu.to_altitude(),
        table_2.itu.integrate(),
        table_2.itu.ducts(),
        ia.standard_atmosphere(0),
        ia.slant_path(table_2, 30, 30),
    ]
    results += [table_2.itu.fit_refractivity(model) for model in ("linear", "exponential", "piecewise", "hopfield")]
    for result in results:
        for name, variable in result.variables.items():
            assert variable.attrs.get("units") == schema.QUANTITIES[name].units
