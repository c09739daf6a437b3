"""SYNTHETIC files in the layout of P.835-7 Annex 3, and in wrong ones. It shares no code with the reader.

The files have their full size, but are holes apart from the columns that are written.
"""

import functools
import math

import numpy as np

LEVELS = 138
SIZES = {"lon": 1441, "lat": 721, "level": LEVELS}
FILES = ("Z", "T", "P", "WV")
KNOWN_GROUND = {(33, 88): 4.975, (-19.5, -67.5): 3.743, (-80, 80): 3.995, (72.5, -38.5): 3.196}
KNOWN_SEA = [(0, -150), (-33, -20), (85, 0)]
AROUND_MILAN = [(lat, lon) for lat in (45, 45.25) for lon in (9, 9.25)]
ON_THE_SEAMS = [(-10, lon) for lon in (-180, -179.75, -0.25, 0, 0.25, 179.75, 180)]
USUAL = {"order": ("lon", "lat", "level"), "lat": (-90, 90), "lon": (-180, 180), "ground": "last", "dtype": "<f4"}


def ground(lat, lon):
    """km. Four round hills of the known heights, in a sea."""
    hills = (top * math.exp(-((lat - y) ** 2 + (lon - x) ** 2) / 20) for (y, x), top in KNOWN_GROUND.items())
    return sum(hills) + (0.25 if (lat, lon) in AROUND_MILAN else 0)


@functools.cache
def column(lat, lon, warmer=0.0, terrain=ground):
    """From the ground up to 80 km: moist air in hydrostatic balance, under gravity that varies as it really does."""
    foot = terrain(lat, lon)
    z = foot + (80 - foot) * np.linspace(0, 1, LEVELS) ** 2.5
    sea_level = 256 + 44 * math.cos(math.radians(lat)) ** 2 + 4 * math.sin(math.radians(lon + lat)) + warmer
    sea_level -= 12 if lat < -70 else 0
    t = np.interp(z, [0, 12, 20, 48, 80], [sea_level, 215, 215, 270, 190])
    wv = 0.7 * 216.7 / t * 6.112 * np.exp(17.62 * (t - 273.15) / (t - 30.03)) * np.exp(-((z / 12) ** 2))
    g = 9.7803 * (1 + 0.0053 * math.sin(math.radians(lat)) ** 2) * (6371 / (6371 + z)) ** 2
    p = [1013 * math.exp(-foot * 34.16 / ((sea_level + t[0]) / 2))]
    for i in range(1, LEVELS):
        virtual = (t[i] + t[i - 1]) / 2 / (1 - 0.378 * wv[i] * t[i] / 216.7 / p[-1])
        p.append(p[-1] * math.exp(-g[i] * 1000 * (z[i] - z[i - 1]) / (287.05 * virtual)))
    return {"Z": z, "T": t, "P": np.array(p), "WV": wv}


def mirror_images():
    """Where a file that is flipped, or turned by half, has the known places."""
    return [
        (sign * lat, (east * lon + turn + 180) % 360 - 180)
        for lat, lon in [*KNOWN_GROUND, *KNOWN_SEA]
        for sign in (1, -1)
        for east in (1, -1)
        for turn in (0, 180)
    ]


def _put(file, at, order, values):
    positions = np.ravel_multi_index([at[axis] for axis in order], [SIZES[axis] for axis in order])
    run = LEVELS if order[-1] == "level" else 1
    for first in range(0, LEVELS, run):
        file.seek(4 * int(positions[first]))
        file.write(values[first : first + run].tobytes())


def write(folder, places=(), warmer=0.0, terrain=ground, only=FILES, shift=(0, 0), scale=1, **layout):
    """The known places and `places`. The files named in `only` get `layout`, `shift` (degrees) and `scale`."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "SYNTHETIC.txt").write_text("These files are made up.")
    columns = {place: column(*place, warmer, terrain) for place in {*KNOWN_GROUND, *KNOWN_SEA, *places}}
    for name in FILES:
        how, (north, east), factor = (USUAL | layout, shift, scale) if name in only else (USUAL, (0, 0), 1)
        lats, lons = np.linspace(*how["lat"], 721), np.linspace(*how["lon"], 1441)
        with (folder / f"{name}.bin").open("wb") as file:
            file.truncate(4 * math.prod(SIZES.values()))
            for (lat, lon), air in columns.items():
                values = factor * (air[name][::-1] if how["ground"] == "last" else air[name])
                for j in np.flatnonzero((lons - lon - east) % 360 == 0):
                    at = {"lat": np.flatnonzero(lats == lat + north)[0], "lon": j, "level": np.arange(LEVELS)}
                    _put(file, at, how["order"], values.astype(how["dtype"]))
    return folder
