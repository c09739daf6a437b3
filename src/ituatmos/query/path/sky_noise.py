"""The sky's brightness that goes with an attenuation which was found without tracing a ray."""

import numpy as np
import xarray as xr

from ituatmos.core import schema
from ituatmos.core.types import Floats
from ituatmos.standards.p676 import brightness


def with_sky_noise(result: xr.Dataset, radiating: xr.Variable) -> xr.Dataset:
    """`radiating` is the mean radiating temperature of a column like the one that has the result's attenuation."""
    loss = result.variables["attenuation"]
    sky = xr.apply_ufunc(
        _sky, loss, radiating, result.variables["frequency"], dask="parallelized", output_dtypes=[np.float64]
    )
    found = {"brightness_temperature": sky, "mean_radiating_temperature": radiating.set_dims(loss.sizes)}
    return result.assign(
        {name: schema.variable(name, loss.dims, values.transpose(*loss.dims).data) for name, values in found.items()}
    )


def _sky(attenuation: Floats, radiating: Floats, frequency: Floats) -> Floats:
    passed = 10 ** (-attenuation / 10)
    return radiating * (1 - passed) + brightness.planck(frequency, brightness.COSMIC_BACKGROUND) * passed
