import pytest
import xarray as xr

import ituatmos as ia

QUERIES = [
    lambda ds: ds.itu.to_altitude(),
    lambda ds: ds.itu.derive(),
    lambda ds: ds.itu.integrate(),
    lambda ds: ds.itu.ducts(),
    lambda ds: ds.itu.fit_refractivity(),
    lambda ds: ia.refractivity_profile(ds),
    lambda ds: ia.slant_path(ds, 30, 30),
    lambda ds: ia.profile(ds),
]


@pytest.mark.parametrize("query", QUERIES)
@pytest.mark.parametrize(
    ("name", "attrs", "message"),
    [
        ("pressure", {"units": "kPa"}, "kPa"),
        ("pressure", {"units": "Pa"}, "'Pa'"),
        ("temperature", {"units": "degC"}, "degC"),
        ("vapour_density", {"units": "kg m-3"}, "kg m-3"),
        ("altitude", {"units": "m"}, "'m'"),
        ("altitude", {"standard_name": "geopotential_height"}, "geopotential"),
    ],
)
def test_other_units_are_refused_by_every_query(table_2, query, name, attrs, message):
    with pytest.raises(ValueError, match=message):
        query(table_2.assign({name: table_2[name].assign_attrs(attrs)}))


def test_other_spellings_of_our_units_pass(table_4):
    spellings = {"pressure": "millibars", "temperature": "Kelvin", "vapour_density": "g/m^3", "altitude": "kilometres"}
    spelled = table_4.assign({name: table_4[name].assign_attrs(units=units) for name, units in spellings.items()})
    assert ia.slant_path(spelled, 30, 30).attenuation == ia.slant_path(table_4, 30, 30).attenuation


def test_a_ground_in_metres_is_refused(table_2):
    with pytest.raises(ValueError, match="surface_altitude must be in km"):
        ia.slant_path(table_2.assign_coords(surface_altitude=((), 3, {"units": "m"})), 30, 30)


def test_an_argument_that_claims_other_units_is_doubted():
    with pytest.warns(ia.DataWarning, match="taken to be in GHz.*'MHz'"):
        ia.slant_path("global", xr.DataArray(900, attrs={"units": "MHz"}), 30)
