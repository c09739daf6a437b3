"""`help()` answers for every public function and accessor method, and its examples run offline."""

import doctest
import importlib.util
import inspect
import re
import sys
import typing

import numpy as np
import pytest
import xarray as xr

import ituatmos as ia

OPTIONAL_PACKAGES = {"astropy", "cfgrib", "dask", "eccodes", "matplotlib", "mpl_toolkits", "pint", "pycraf", "zarr"}


def public_functions():
    found = {}
    for name in ia.__all__:
        member = getattr(ia, name)
        if inspect.ismodule(member):
            found |= {f"{name}.{inner}": getattr(member, inner) for inner in member.__all__}
        else:
            found[name] = member
    found |= {f"itu.{name}": member for name, member in vars(xr.Dataset.itu).items() if not name.startswith("_")}
    return {name: member for name, member in found.items() if inspect.isfunction(inspect.unwrap(member))}


FUNCTIONS = public_functions()
every_function = pytest.mark.parametrize("name", FUNCTIONS)


def sections(function):
    """The text under each numpydoc heading."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(function) or "", flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described_parameters(function):
    """Those that have an entry with a description under it. One entry may name several."""
    text = "\n".join(sections(function).get(heading, "") for heading in ("Parameters", "Other Parameters"))
    entries = re.findall(r"^([^\s:][^:\n]*?)(?: :.*)?\n +\S", text, flags=re.M)
    return {name.strip(" *\\") for entry in entries for name in entry.split(",")}


def absent_package(error):
    """The optional package whose absence caused an error, if any."""
    while error is not None:
        if isinstance(error, ImportError):
            for package in OPTIONAL_PACKAGES:
                if package in str(error) and importlib.util.find_spec(package) is None:
                    return package
        error = error.__cause__ or error.__context__
    return None


class Runner(doctest.DocTestRunner):
    def report_unexpected_exception(self, out, test, example, exc_info):
        if package := absent_package(exc_info[1]):
            pytest.skip(f"the example needs {package}")
        super().report_unexpected_exception(out, test, example, exc_info)


def failures_of_examples(name, text):
    examples = doctest.DocTestParser().get_doctest(text, {"ia": ia, "np": np, "xr": xr}, name, None, 0)
    report = []
    Runner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(examples, out=report.append)
    return "".join(report)


def test_functions_formulas_and_methods_are_all_found():
    assert {"slant_path", "p453.k_factor_from_gradient", "itu.at"} <= FUNCTIONS.keys()


@every_function
def test_every_parameter_is_described(name):
    function = FUNCTIONS[name]
    named, described = inspect.signature(function).parameters.keys() - {"self"}, described_parameters(function)
    if "options" in named and "options" not in described:  # Then each of them is.
        (options,) = typing.get_args(typing.get_type_hints(function)["options"])
        named = (named - {"options"}) | options.__optional_keys__
    assert described == named


@every_function
def test_the_result_is_described(name):
    returns_nothing = inspect.signature(FUNCTIONS[name]).return_annotation in (None, "None")
    assert returns_nothing or sections(FUNCTIONS[name]).get("Returns", "").strip()


@every_function
@pytest.mark.filterwarnings("ignore:.*TestRunner")  # pycraf makes one on import.
def test_the_examples_run(name, tmp_path, monkeypatch):
    assert ">>> " in sections(FUNCTIONS[name]).get("Examples", "")
    monkeypatch.chdir(tmp_path)
    try:
        failures = failures_of_examples(name, inspect.getdoc(FUNCTIONS[name]))
    finally:
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close("all")
    assert not failures, failures


def test_a_wrong_example_fails():
    assert "Expected" in failures_of_examples("wrong", ">>> print(np.sqrt(4))\n3.0\n")
    assert "ModuleNotFoundError" in failures_of_examples("wrong", ">>> import a_package_that_is_not_optional\n")


def test_an_example_is_skipped_without_its_optional_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "pycraf", None)
    with pytest.raises(pytest.skip.Exception, match="pycraf"):
        failures_of_examples("optional", ">>> import pycraf\n")
