"""The `itu` accessor of Datasets. It checks the arguments, and forwards them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from ituatmos.api.ground import on_their_own_ground, resolve_height, with_altitude
from ituatmos.core import arguments, marks
from ituatmos.core.types import (
    Below,
    Height,
    Interpolation,
    Join,
    Layout,
    Numbers,
    P453Edition,
    P835Edition,
    PathLike,
    Phase,
    Reference,
    RefractivityModel,
    Stations,
    Suspect,
    Times,
)
from ituatmos.output import netcdf, pycraf
from ituatmos.query.column import derived, ducts, refractivity_fit, regridding
from ituatmos.query.column.continuation import Continuation
from ituatmos.query.path import integrals
from ituatmos.query.place import at, subset
from ituatmos.query.place.request import request
from ituatmos.query.place.scaling import scales_with_height

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@xr.register_dataset_accessor("itu")
class ItuAccessor:
    """Queries on any Dataset with the package's names and units."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self._dataset = dataset

    def at(
        self,
        lat: Numbers | None = None,
        lon: Numbers | None = None,
        *,
        station: Stations | None = None,
        month: Numbers | None = None,
        hour: Numbers | None = None,
        time: Times | None = None,
        percent: Numbers | None = None,
        altitude: Height | None = None,
        method: Interpolation | None = None,
        max_distance: float | None = None,
    ) -> xr.Dataset:
        """Columns or map values at places and times.

        Grids are bilinear, in any longitude convention; stations give the nearest, with its `distance` (km).
        `hour` is cyclic and linear, `time` too (between mid-months, or along a real time),
        and `percent` linear in its logarithm.
        A dimension that is not asked about stays. Plain arrays are paired along `point`; DataArrays
        broadcast by name. NaN gives NaN, and what the dataset does not cover is a ValueError.

        `method` is "linear" by default, and "bicubic" for the ground and the geoid. Maps of the surface climate
        are scaled to `altitude` (km), by default the "ground" at each place.
        """
        asked = request(
            lat,
            lon,
            station=station,
            month=month,
            hour=hour,
            time=time,
            percent=percent,
            method=method,
            max_distance=max_distance,
        )
        if altitude is None and asked.has("lat", "lon") and scales_with_height(self._dataset):
            altitude = "ground"
        if altitude is not None:
            asked = with_altitude(asked, altitude, self._dataset)
        dataset = marks.secured(self._dataset)
        return on_their_own_ground(dataset, at.at(dataset, asked), asked)

    def subset(
        self,
        lat: tuple[float, float] | None = None,
        lon: tuple[float, float] | None = None,
        *,
        month: Numbers | None = None,
        hour: Numbers | None = None,
        percent: Numbers | None = None,
        stations: Stations | None = None,
    ) -> xr.Dataset:
        """The grid points or stations in `lat=(south, north)` and `lon=(west, east)`, edges included.

        The box may cross 0° or 180°; a grid's longitudes then rise from `west`. The other arguments list
        the values to keep.
        """
        return subset.subset(self._dataset, lat, lon, month=month, hour=hour, percent=percent, stations=stations)

    def to_altitude(
        self,
        altitude: Numbers | None = None,
        *,
        reference: Reference | None = "auto",
        join: Join = "continuous",
        below: Below = "nan",
        edition: P835Edition = 6,
        suspect: Suspect = "repair",
    ) -> xr.Dataset:
        """Pressure, temperature and vapour density at heights (km), by default from 0 to 100 km.

        Above the data comes P.835 Annex 1, of `edition` 6 or 7. `reference` names its model; "auto" goes by
        latitude and season (global if either is unknown), and None gives NaN. `join="continuous"` scales it
        to meet the data and "step" takes it as it is. Under the lowest level the result is NaN, unless
        `below="extrapolate"`. `origin` and `vapour_origin` flag each value: 0 data, 1 reference,
        2 extrapolated, 3 missing.

        Radiosonde levels that only some ascents reached hold fillers. `suspect` says whether to "repair" them,
        "keep" them as recorded, or "mask" those that are far from hydrostatic. No other data are ever repaired.
        """
        return regridding.to_altitude(
            self._dataset, arguments.altitudes(altitude), Continuation(reference, join, below, edition, suspect)
        )

    def derive(
        self, *, phase: Phase | None = None, edition: P453Edition | None = None, suspect: Suspect = "repair"
    ) -> xr.Dataset:
        """Add vapour and dry pressure, relative humidity, the refractivities and modified refractivity.

        `phase` and `edition` (of P.453) default to the dataset's own, or else to "water" and 14.
        `suspect` is that of `to_altitude`, and applies to the result's pressure, temperature and humidity too.
        """
        return derived.derive(self._dataset, phase, edition, suspect)

    def integrate(
        self,
        *,
        start: Height | None = None,
        reference: Reference | None = "auto",
        join: Join = "continuous",
        below: Below = "nan",
        edition: P835Edition = 6,
        suspect: Suspect = "repair",
    ) -> xr.Dataset:
        """Each column's integrated water vapour, zenith delays and refractivity gradient over the first km.

        All count from `start` (km, or "ground"), by default the lowest level above the ground.
        The options are those of `to_altitude`.
        """
        height, options = resolve_height(self._dataset, start, Continuation(reference, join, below, edition, suspect))
        return integrals.integrate(self._dataset, arguments.path_ends(height), options)

    def ducts(self, *, suspect: Suspect = "repair") -> xr.Dataset:
        """Each column's strongest surface and elevated duct (P.453 §5), or NaN where it has none.

        Heights are km above the column's lowest level.
        """
        return ducts.ducts(self._dataset, suspect)

    def fit_refractivity(self, model: RefractivityModel = "exponential", *, suspect: Suspect = "repair") -> xr.Dataset:
        """Fit GJB 1655A's "linear", "exponential", "piecewise" or "hopfield" model to each column.

        The results are named as the arguments of `gjb1655.refractivity_from_<model>_model`.
        """
        return refractivity_fit.fit_refractivity(self._dataset, model, suspect)

    def to_netcdf(self, path: PathLike, *, layout: Layout = "columns", progress: bool = True) -> None:
        """Write compressed CF NetCDF-4 in bounded memory. A file at `path` is replaced only on success.

        `layout="gis"` arranges a grid as GDAL, QGIS and CDO want it.
        """
        netcdf.to_netcdf(self._dataset, Path(path), progress, layout)

    def to_pycraf(
        self,
        *,
        reference: Reference | None = "auto",
        join: Join = "continuous",
        below: Below = "extrapolate",
        edition: P835Edition = 6,
        suspect: Suspect = "repair",
    ) -> Callable[[Any], Any]:
        """One column as a `profile_func` for `pycraf.atm.atm_layers`.

        pycraf's layers start at sea level wherever the observer stands, so here `below` extrapolates.
        """
        return pycraf.to_pycraf(self._dataset, Continuation(reference, join, below, edition, suspect))

    def plot(
        self, variable: str | None = None, *, ax: Axes | Sequence[Axes] | None = None, suspect: Suspect = "repair"
    ) -> Figure:
        """The natural picture: profile panels, month by hour, a map, the stations, or curves.

        `ax` is your own Axes to draw in, or one for each panel. With fewer, the first variables are drawn.
        """
        try:
            from ituatmos.output.plots.choosing import plot
        except ModuleNotFoundError as error:
            raise ImportError("Pictures need matplotlib: pip install matplotlib basemap-data") from error
        return plot(self._dataset, variable, suspect, ax)
