"""`ituatmos plot`."""

from pathlib import Path
from typing import Any

import click
import xarray as xr

from ituatmos.api.profile import FORMULA_SOURCES
from ituatmos.cli.shared import options
from ituatmos.cli.shared.columns import attenuation_from, profile_from
from ituatmos.cli.shared.destination import check_output
from ituatmos.cli.shared.lookups import exceedance_from, values_from
from ituatmos.cli.shared.places import place_from
from ituatmos.core.atomic import replacing
from ituatmos.core.progress import note


@click.command(cls=options.Command)
@click.argument("source")
@options.column
@options.percent
@options.altitude
@options.paths(required=False)
@click.option("--variable", help="The one variable to draw.")
@options.continuation
@options.reading
@click.option("-o", "--output", type=options.FILE, required=True, help="A .png, .svg or .pdf file.")
@options.overwrite
def plot(output: Path, overwrite: bool, variable: str | None, **flags: Any) -> None:
    """Draw the natural picture of what the flags select.

    One column gives profile panels; a site, its months by hours; stations, the network; a grid,
    a map, on which it marks the places.
    With --frequency and --elevation it draws attenuation; of surface-climate, that exceeded.

    \b
    ituatmos plot era15-sample -o profile.png
    """
    check_output(output, (".png", ".svg", ".pdf"), overwrite)
    try:
        import matplotlib
    except ImportError:
        raise click.ClickException("Pictures need matplotlib: pip install matplotlib basemap-data") from None
    matplotlib.use("agg")
    from ituatmos.output.plots import choosing

    subject, sites = _subject(dict(flags)), None
    if flags["sites"] is not None or flags["lon"] is not None:
        place, _ = place_from(flags | {"frequency": None}, altitude=False)
        sites = xr.Dataset({axis: place[axis] for axis in ("lat", "lon")})
        if set(subject.squeeze().dims) <= {"site"} and "station" not in subject.coords and flags["frequency"] is None:
            subject = _subject(flags | dict.fromkeys(("lat", "lon", "sites")))
    suspect: Any = (flags["suspect"] or "repair") if "level" in subject.dims else "keep"
    figure = choosing.plot(subject, variable, suspect, sites=sites)
    with replacing(output) as partial:
        figure.savefig(partial, format=output.suffix[1:].lower(), dpi=130)
    note(f"Wrote {output}")


def _subject(flags: dict[str, Any]) -> xr.Dataset:
    if any(flags[name] is not None for name in options.PATHS):
        if flags["frequency"] is None:
            raise click.UsageError("A picture of attenuation needs --frequency.")
        if flags["source"] == "surface-climate":
            return exceedance_from(flags, whole_grid=True)
        return attenuation_from(flags, whole_grid=True)
    if flags["source"] in FORMULA_SOURCES or any(flags[n] is not None for n in ("altitude", *options.CONTINUATION)):
        return profile_from(flags, whole_grid=isinstance(flags["altitude"], float))
    return values_from(flags)
