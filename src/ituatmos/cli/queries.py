"""The commands that answer a question: profile, point, attenuation and plot."""

from pathlib import Path
from typing import Any

import click
import xarray as xr

from ituatmos.cli import options, selection
from ituatmos.cli.printing import Destination, check_output
from ituatmos.core.progress import note
from ituatmos.output.atomic import replacing
from ituatmos.profiles import FORMULA_SOURCES
from ituatmos.readers.opening import open_source

_altitude = options.several("--altitude", help="Heights (km): 2, or 1,2,5, or FIRST:LAST:STEP. [default: 0 to 100]")


@click.command(cls=options.Command)
@click.argument("source")
@options.column
@_altitude
@click.option("--derive", is_flag=True, help="Add humidity, partial pressures and refractivity.")
@click.option("--vapour-pressure", type=float, help="standard: vapour pressure to add (hPa).")
@options.continuation
@options.reading
@options.table_output
def profile(derive: bool, **flags: Any) -> None:
    """Print the atmosphere at a place and time, up to 100 km.

    SOURCE may also be `reference` (P.835 Annex 1), one of its models, or `standard` (ISO 2533).
    The origin columns tell data from Annex 1 (`reference`). A site's profile starts at its altitude.

    \b
    ituatmos profile era15-sample --lat 45 --lon 9 --month 7 --hour 12
    """
    destination = Destination.from_flags(flags)
    result = selection.profile_from(flags)
    destination.send(result.itu.derive() if derive else result, skip_empty="pressure")


@click.command(cls=options.Command)
@click.argument("source")
@options.place
@options.percent
@click.option("--method", type=click.Choice(["linear", "nearest"]), default="linear", show_default=True)
@options.path
@options.table_output
def point(method: str, **flags: Any) -> None:
    """Print a map's value at a place.

    \b
    ituatmos point nwet --lat 45 --lon 9 --percent 50
    """
    destination = Destination.from_flags(flags)
    place, _ = selection.place_from(flags)
    if "lat" not in place:
        raise click.UsageError("Give --lat and --lon, or --sites.")
    if flags["source"] not in FORMULA_SOURCES:
        dataset = open_source(flags["source"], flags["path"])
    if flags["source"] in FORMULA_SOURCES or "level" in dataset.dims:
        raise click.UsageError(f"{flags['source']} holds profiles, not maps. Use `ituatmos profile`.")
    destination.send(dataset.itu.at(**place, method=method))


@click.command(cls=options.Command)
@click.argument("source")
@options.column
@options.paths(required=True)
@options.continuation
@options.reading
@options.table_output
def attenuation(**flags: Any) -> None:
    """Print the gaseous attenuation on a slant path (ITU-R P.676-13 Annex 1).

    Without a place: at every station, or (with -o FILE.nc) at every grid point.
    SOURCE may also be `reference` or one of its models. A site's path starts at its altitude.

    \b
    ituatmos attenuation global --frequency 28 --elevation 30
    """
    destination = Destination.from_flags(flags)
    destination.send(selection.attenuation_from(flags, whole_grid=destination.form == "netcdf"))


@click.command(cls=options.Command)
@click.argument("source")
@options.column
@options.percent
@_altitude
@options.paths(required=False)
@click.option("--variable", help="The one variable to draw.")
@options.continuation
@options.reading
@click.option("-o", "--output", type=options.FILE, required=True, help="A .png, .svg or .pdf file.")
@options.overwrite
def plot(output: Path, overwrite: bool, variable: str | None, **flags: Any) -> None:
    """Draw the natural picture of what the flags select.

    One column gives profile panels; a site, its months by hours; a grid, a map; stations, the network.
    With --frequency and --elevation it draws attenuation.

    \b
    ituatmos plot era15-sample -o profile.png
    """
    check_output(output, (".png", ".svg", ".pdf"), overwrite)
    try:
        import matplotlib
    except ImportError:
        raise click.ClickException("Pictures need matplotlib: pip install matplotlib") from None
    matplotlib.use("agg")
    figure = _subject(flags).itu.plot(variable)
    with replacing(output) as partial:
        figure.savefig(partial, format=output.suffix[1:].lower(), dpi=130)
    note(f"Wrote {output}")


def _subject(flags: dict[str, Any]) -> xr.Dataset:
    if any(flags[name] is not None for name in options.PATHS):
        if flags["frequency"] is None or flags["elevation"] is None:
            raise click.UsageError("A picture of attenuation needs both --frequency and --elevation.")
        return selection.attenuation_from(flags, whole_grid=True)
    if flags["source"] in FORMULA_SOURCES or any(flags[n] is not None for n in ("altitude", *options.CONTINUATION)):
        return selection.profile_from(flags, whole_grid=isinstance(flags["altitude"], float))
    return selection.selection_from(flags)


COMMANDS = (profile, point, attenuation, plot)
