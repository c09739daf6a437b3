import pytest
from numpy.testing import assert_allclose
from pytest import approx

import ituatmos as ia


class TestOtherPackages:
    def test_pycraf_through_our_profile(self, peer, table_4):
        atm, units = peer("pycraf.atm"), peer("astropy.units")
        cache = atm.atm_layers([10, 50] * units.GHz, table_4.itu.to_pycraf())
        theirs = atm.atten_slant_annex1(30 * units.deg, 1 * units.km, cache, do_tebb=False)[0].value
        assert_allclose(ia.slant_path(table_4, [10, 50], 30, start=1).attenuation, theirs, rtol=0.04)

    def test_the_profile_has_the_fields_of_pycrafs_own(self, peer):
        heights = [0, 0.5] * peer("astropy.units").km
        ours, theirs = ia.reference_atmosphere().itu.to_pycraf()(heights), peer("pycraf.atm").profile_standard(heights)
        for name in theirs._fields:
            expected = getattr(theirs, name)
            assert_allclose(getattr(ours, name).to_value(expected.unit), expected.value, rtol=5e-3, err_msg=name)

    def test_pycraf_takes_one_column(self, peer, synthetic_network):
        peer("pycraf")
        with pytest.raises(ValueError, match="one month and one hour"):
            synthetic_network.isel(station=0).itu.to_pycraf()

    def test_iturs_approximation_from_surface_values_and_integrated_vapour(self, peer, table_4):
        surface, water = table_4.itu.derive().isel(level=0), table_4.itu.integrate().integrated_water_vapour
        values = (surface.vapour_density, surface.dry_pressure, surface.temperature, water, surface.altitude)
        theirs = peer("itur").models.itu676.gaseous_attenuation_slant_path(30, 35, *map(float, values))
        assert ia.slant_path(table_4, 30, 35).attenuation == approx(theirs.value, rel=0.1)
