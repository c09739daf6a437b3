import numpy as np
import pytest
from numpy.testing import assert_allclose

import ituatmos as ia


@pytest.mark.parametrize("height", [0.004, 0.626, 3.401, 4.199])
def test_a_site_between_the_heights_of_the_grid_keeps_its_own_air(height):
    ground = ia.standard_atmosphere(height)
    air = ia.from_surface(
        pressure=ground.pressure.item(),
        temperature=ground.temperature.item() + 8,
        vapour_density=3,
        integrated_water_vapour=3.6,
        surface_altitude=height,
    )
    on_grid = ia.profile(air, surface_altitude=height)
    assert np.isnan(on_grid.pressure.sel(altitude=slice(None, height))).all()

    expected, found = (ia.slant_path(each, [22, 90], [0, 30]) for each in (air, on_grid))
    assert_allclose(found.attenuation, expected.attenuation, rtol=1e-3)
    assert_allclose(found.bending, expected.bending, rtol=1e-3)
    assert found.vapour_origin == expected.vapour_origin == 0
    assert_allclose(on_grid.itu.to_altitude([height]).vapour_density, 3, rtol=1e-3)
