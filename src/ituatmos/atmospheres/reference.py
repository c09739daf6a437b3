"""The reference atmospheres of P.835 Annex 1, as Datasets."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from ituatmos.core import arguments, schema
from ituatmos.core.arguments import altitude_argument
from ituatmos.core.checks import latitudes, months
from ituatmos.core.types import Model, Numbers, P835Edition, Season
from ituatmos.standards.p835 import annex1


def reference_atmosphere(
    altitude: Numbers | None = None,
    model: Model | None = None,
    *,
    lat: Numbers | None = None,
    month: Numbers | None = None,
    season: Season | None = None,
    edition: P835Edition = 6,
) -> xr.Dataset:
    """A reference atmosphere of P.835 Annex 1, at heights from -0.5 to 100 km.

    `model` is "global" (the default), "low-latitude", "mid-latitude-summer", "mid-latitude-winter",
    "high-latitude-summer" or "high-latitude-winter". Or let `lat` choose, with `month` or `season`:
    summer is April to September in the north, and October to March in the south.
    """
    heights = altitude_argument(altitude, annex1.LOWEST, annex1.HIGHEST)
    checks = (("lat", lat, latitudes), ("month", month, lambda m: arguments.whole_if_possible(months(m))))
    place = arguments.paired({name: (given, check(given)) for name, given, check in checks if given is not None})
    sizes = {dim: size for each in (*place.values(), heights) for dim, size in each.sizes.items()}

    def spread(name: str) -> Any:
        return place[name].set_dims(list(sizes)).values if name in place else None

    weights = annex1.select(model, spread("lat"), spread("month"), season, edition)
    state = annex1.state(heights.set_dims(list(sizes)).values, weights, edition)
    origin = np.where(np.isnan(state[0]), np.int8(schema.Origin.MISSING), np.int8(schema.Origin.REFERENCE))
    data = dict(zip(schema.STATE, state, strict=True)) | {name: origin.copy() for name in schema.ORIGINS}

    used = [name for name, share in zip(annex1.MODELS, weights.reshape(-1, 6).T, strict=True) if (share > 0).any()]
    return xr.Dataset(
        {name: schema.variable(name, tuple(sizes), values) for name, values in data.items()},
        arguments.own_coords(None, altitude, lat, month) | place | {"altitude": heights},
        describe_model(" and ".join(used), edition),
    )


def describe_model(model: str, edition: int) -> dict[str, Any]:
    source = f"ITU-R P.835-{edition} Annex 1"
    title = f"Reference atmosphere: {model}"
    return {"title": title, "source": source, "edition": source, "model": model, "p835_edition": edition}
