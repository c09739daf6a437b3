import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import ituatmos as ia
from published import TABLE_4

METRES, PRESSURE, TEMPERATURE, DENSITY = TABLE_4.T

COLUMN = {"altitude": METRES / 1000, "pressure": PRESSURE, "temperature": TEMPERATURE, "vapour_density": DENSITY}


class TestIntegrate:
    def test_water_vapour_of_table_4(self, table_4):
        assert table_4.itu.integrate().integrated_water_vapour == approx(20.4, rel=0.01)
        gappy = table_4.assign(vapour_density=table_4.vapour_density.where(~table_4.level.isin([0, 5, 6, 20, 31])))
        assert gappy.itu.integrate().integrated_water_vapour == approx(20.4, rel=0.01)

    def test_the_global_atmosphere(self):
        figures = ia.reference_atmosphere().itu.integrate(start=[0, 2])
        assert_allclose(figures.integrated_water_vapour, [15, 15 / np.e], rtol=1e-4)
        assert figures.zenith_hydrostatic_delay[0] == approx(0.0022768 * 1013.25, rel=5e-4)
        zenith = ia.slant_path("global", 10, 90).excess_path
        assert figures.zenith_total_delay[0] == approx(zenith.item(), rel=1e-3)
        one_km_up = (77.6 * 898.763 + 5.9125 * (3.75e5 / 281.651 - 5.6)) / 281.651
        assert figures.gradient_1km[0] == approx(one_km_up - 317.7204, abs=0.002)

    def test_no_humidity_gives_no_water_vapour_figure(self):
        dry = ia.sounding(**COLUMN | {"vapour_density": None})
        assert dry.itu.to_altitude().itu.integrate().integrated_water_vapour.isnull()
        assert dry.itu.to_altitude().itu.fit_refractivity().decay.isnull()
        figures = dry.itu.integrate()
        assert figures.integrated_water_vapour.isnull()
        assert figures.zenith_hydrostatic_delay == approx(0.0022768 * 939.255, rel=1e-3)

    @pytest.mark.filterwarnings("ignore:.*above the ground:ituatmos.DataWarning")
    def test_saastamoinen_on_every_real_profile(self, real_stations):
        lowest = real_stations.itu.derive().pressure.max("level"), real_stations.altitude.min("level")
        expected = (
            0.0022768 * lowest[0] / (1 - 0.00266 * np.cos(np.radians(2 * real_stations.lat)) - 0.00028 * lowest[1])
        )
        error = real_stations.itu.integrate().zenith_hydrostatic_delay / expected - 1
        assert error.count() == 8284
        assert abs(error).max() < 0.005
