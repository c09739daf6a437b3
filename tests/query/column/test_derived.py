import pytest
from numpy.testing import assert_allclose
from pytest import approx

import ituatmos as ia


def test_derive_gives_the_first_layer_of_itus_workbook():
    air = ia.reference_atmosphere(5e-5).itu.derive()
    assert [air.vapour_pressure, air.dry_pressure] == approx([9.972628219249202, 1003.271365225303], rel=1e-12)
    assert air.refractivity == approx(317.717988766, rel=1e-11)
    assert air.modified_refractivity == approx(317.717988766 + 157 * 5e-5, rel=1e-11)
    assert air.refractivity.attrs["units"] == "1e-6"


def test_derive_returns_the_recorded_humidity(table_2):
    assert_allclose(table_2.drop_vars("relative_humidity").itu.derive().relative_humidity, table_2.relative_humidity)
    halved = table_2.assign(vapour_density=table_2.vapour_density / 2)
    assert_allclose(halved.itu.derive().relative_humidity, table_2.relative_humidity / 2)
    assert table_2.itu.derive(phase="ice").relative_humidity[20] > 1.5 * table_2.relative_humidity[20]


def test_derive_refuses_other_units(table_4):
    with pytest.raises(ValueError, match="kg m-3"):
        table_4.assign(vapour_density=table_4.vapour_density.assign_attrs(units="kg m-3")).itu.derive()


def test_a_column_may_reach_the_thermosphere():
    air = ia.standard_atmosphere([0, 500], vapour_pressure=1)
    assert air.itu.derive().vapour_pressure[0] == pytest.approx(1)
