import ast
from pathlib import Path

import pytest

import ituatmos as ia
from ituatmos.core import schema

PACKAGE = Path(ia.__file__).parent
FLOW = [
    "core",
    "standards",
    "catalog",
    "readers",
    "atmospheres",
    "query",
    "output",
    "accessor",
    "sources",
    "profiles",
    "verification",
    "cli",
]


@pytest.mark.parametrize("layer", FLOW)
def test_imports_run_with_the_data_flow(layer):
    paths = list((PACKAGE / layer).rglob("*.py")) or [PACKAGE / f"{layer}.py"]
    imported = {
        name.split(".")[1]
        for path in paths
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("ituatmos")
        for name in [f"{node.module}.{alias.name}" for alias in node.names]
    }
    assert not imported & set(FLOW[FLOW.index(layer) + 1 :])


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
