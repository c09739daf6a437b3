"""Where a path or an integral starts, and the warning when that is not the site's ground."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ituatmos.api.ground import ground_of, is_ground, known_terrain, place_of
from ituatmos.core import marks
from ituatmos.core.errors import warn
from ituatmos.core.types import Floats, Height, Numbers, Start
from ituatmos.query.column.continuation import Continuation
from ituatmos.query.column.regridding import lowest_level

_NEAR_GROUND = 0.2
_MOST_NAMED = 3
_WAYS_OUT = 'Pass start="ground" or the site\'s own height; start="lowest" accepts this start.'


class End(NamedTuple):
    height: Numbers | None
    """None leaves it to the query."""
    options: Continuation
    """With which the height can be reached."""


def resolve_end(atmosphere: xr.Dataset | str, end: Height | None, options: Continuation) -> End:
    if is_ground(end):
        return End(ground_of(atmosphere), _extrapolating(options))
    return End(end, options)


def resolve_start(atmosphere: xr.Dataset | str, start: Start | None, options: Continuation) -> End:
    if isinstance(start, str) and start not in ("ground", "lowest") and not _is_number(start):
        raise ValueError(f'start must be km above sea level, "ground" or "lowest"; got {start!r}')
    if start is not None and not _is_lowest(start):
        return resolve_end(atmosphere, start, options)
    if isinstance(atmosphere, xr.Dataset) and (at_site := marks.where_ground_is(marks.SITE, atmosphere)) is not None:
        site = xr.DataArray(atmosphere.variables["surface_altitude"].to_base_variable().where(at_site))
        return End(starts_of_sites(atmosphere, site, start), _extrapolating(options))
    return End(None, options)


def starts_of_sites(columns: xr.Dataset, heights: xr.DataArray, others: Start | None) -> xr.DataArray:
    """Each site's own height. One that has none starts where the `others` do."""
    if heights.chunks or not heights.isnull().any():
        return heights
    if is_ground(others):
        return xr.DataArray(heights.variable.fillna(ground_of(columns).variable))
    lowest = lowest_level(columns).variable
    if "surface_altitude" in columns.variables:
        ground = columns.variables["surface_altitude"]
        lowest = lowest.where(~(lowest < ground), ground)
    if others is None:
        _checked(columns, lowest.where(heights.variable.isnull()))
    return xr.DataArray(heights.variable.fillna(lowest))


def with_start_checked(atmosphere: xr.Dataset | str, start: Start | None, result: xr.Dataset) -> xr.Dataset:
    if start is not None or not isinstance(atmosphere, xr.Dataset):
        return result
    if marks.where_ground_is(marks.SITE, atmosphere) is not None:  # `starts_of_sites` has checked the others.
        return result
    found = result.variables["start"]
    checked = _checked(atmosphere, found)
    return result if checked is found else result.assign_coords(start=found.copy(data=checked.data))


def _is_lowest(start: Start | None) -> bool:
    return isinstance(start, str) and start == "lowest"


def _is_number(text: str) -> bool:
    return text.strip().lstrip("+-").replace(".", "", 1).isdigit()


def _extrapolating(options: Continuation) -> Continuation:
    return dataclasses.replace(options, below="extrapolate")


def _where_ground_is_in_doubt(columns: xr.Dataset) -> xr.Variable | None:
    """The columns that were picked for a place whose height the user has not given."""
    known = marks.of(columns)
    if known.is_sample:
        return None
    if known.is_picked_for_place and "surface_altitude" not in columns.variables:
        return xr.Variable((), True)
    return marks.where_ground_is(marks.ELSEWHERE, columns)


def _checked(columns: xr.Dataset, start: xr.Variable) -> xr.Variable:
    """The same heights. Lazy ones warn when they are computed."""
    in_doubt = _where_ground_is_in_doubt(columns)
    if in_doubt is None or not start.size or (place := place_of(columns)) is None:
        return start
    ground = known_terrain(*place)
    if ground is None:
        if start.chunks or start.notnull().any():
            warn(
                "The start is the lowest level of the data, which may be far from the ground at the place asked for. "
                f"That ground is not known, since the dataset topography is not in the cache. {_WAYS_OUT}"
            )
        return start
    names = columns.variables.get("site", xr.Variable((), "")).to_base_variable()
    if not set(names.dims) <= set(start.dims):
        names = xr.Variable((), "")
    ground = ground.where(in_doubt)
    return xr.apply_ufunc(_warn_if_far, start, ground, *place, names, dask="parallelized", output_dtypes=[np.float64])


def _warn_if_far(start: Floats, *about_the_place: Any) -> Floats:
    starts, ground, lat, lon, names = (each.ravel() for each in np.broadcast_arrays(start, *about_the_place))
    distance = np.abs(starts - ground)
    far = np.flatnonzero(distance > _NEAR_GROUND)
    if not far.size:
        return start
    worst_first = far[np.argsort(-distance[far], kind="stable")]
    places = np.sort(np.unique(lat[worst_first] + 1j * lon[worst_first], return_index=True)[1])
    cases = [
        f"{names[n] or f'The site at lat {lat[n]:g}, lon {lon[n]:g}'} is taken at {starts[n]:.2f} km, "
        f"but the ground there is at {ground[n]:.2f} km."
        for n in worst_first[places[:_MOST_NAMED]]
    ]
    if places.size > _MOST_NAMED:
        cases.append(f"{places.size - _MOST_NAMED} more are over {_NEAR_GROUND:g} km off.")
    warn(" ".join([*cases, _WAYS_OUT]))
    return start
