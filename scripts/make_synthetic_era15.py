"""Write a full-size SYNTHETIC stand-in for ERA15 in its native layout (582 MB), for tests and benchmarks.

The fields are invented: hydrostatic air over made-up mountains, with seasons and a daily cycle. They are not
ITU's data, and a marker file makes ituatmos say so. This script shares no code with the reader.

python scripts/make_synthetic_era15.py FOLDER
"""

import argparse
import contextlib
from pathlib import Path

import numpy as np

HOURS = (0, 6, 12, 18)
LONGITUDE = np.arange(241)[:, None, None] % 240 * 1.5
MONTH = np.arange(1, 13)[None, None, :]
LEVEL = (np.arange(32) / 31)[None, :, None]

#              lat  lon  height (m)  extent in lat and lon
HIGHLANDS = [(33, 88, 5000, 7, 16), (-20, 292, 3800, 14, 4), (42, 250, 2000, 12, 9), (46, 10, 1200, 2, 5),
             (73, 320, 2600, 7, 14), (-90, 0, 3000, 17, 1e9), (0, 30, 1100, 22, 12), (31, 35, -1000, 2, 2)]  # fmt: skip


def terrain(lat: float) -> np.ndarray:
    height = np.zeros(LONGITUDE.shape)
    for centre_lat, centre_lon, peak, across, along in HIGHLANDS:
        east = ((LONGITUDE - centre_lon + 180) % 360 - 180) * (abs(lat) < 90)
        height += peak * np.exp(-(((lat - centre_lat) / across) ** 2) - (east / along) ** 2)
    return height


def heights(lat: float) -> np.ndarray:
    """Metres, as (lon, level, month): close together near the ground, and following it less with height."""
    above = 30 + 19_000 * LEVEL**1.7 + 12_000 * LEVEL**22
    swelling = 1 + 0.012 * np.sin(np.radians(lat)) * np.cos((MONTH - 7) * np.pi / 6)
    return terrain(lat) * (1 - LEVEL**3) + above * swelling


def air(lat: float, hour: int) -> dict[str, np.ndarray]:
    z, ground = heights(lat) / 1000, terrain(lat) / 1000
    sine, cosine = np.sin(np.radians(lat)), np.cos(np.radians(lat))
    waves = cosine * np.sin(np.radians(3 * LONGITUDE + 2 * lat))
    sea_level = 255 + 45 * cosine**2 + 13 * sine * np.cos((MONTH - 7) * np.pi / 6) + 2 * waves
    tropopause = 8.5 + 7.5 * cosine**3
    afternoon = cosine * np.cos((hour + LONGITUDE / 15 - 14) * np.pi / 12)
    lapse = 4.8 + 1.6 * cosine
    temperature = sea_level - lapse * np.minimum(z, tropopause) + 1.3 * np.maximum(z - 19, 0)
    temperature = temperature + 3 * afternoon * np.exp(-(z - ground))

    layers = np.diff(z, axis=1, prepend=0) / np.concatenate(
        [(sea_level + temperature[:, :1]) / 2, (temperature[:, 1:] + temperature[:, :-1]) / 2], axis=1
    )
    pressure = (1012 + 5 * waves) * np.exp(-34.16 * np.cumsum(layers, axis=1))

    celsius = temperature - 273.15
    saturation = 6.112 * np.exp(17.62 * celsius / (243.12 + celsius))
    humidity = (0.72 + 0.12 * waves - 0.04 * afternoon) * np.exp(-((z / 11) ** 2))
    vapour = np.maximum(humidity * saturation, 3e-6 * pressure)
    return {"pres": pressure, "temp": temperature, "vapd": 216.7 * vapour / temperature}


def write(folder: Path) -> None:
    names = ["hght", *(f"{quantity}_{hour:02d}" for quantity in ("pres", "temp", "vapd") for hour in HOURS)]
    marker = folder / "SYNTHETIC.txt"
    if not marker.exists() and any((folder / f"{name}.bin").exists() for name in names):
        raise SystemExit(f"{folder} holds ERA15 files that are not marked synthetic. Choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    marker.write_text("These files are SYNTHETIC. They are not ITU's data: never use them in a study.\n")
    with contextlib.ExitStack() as stack:
        files = {name: stack.enter_context((folder / f"{name}.bin").open("wb")) for name in names}
        for lat in np.linspace(90, -90, 121):
            files["hght"].write(heights(lat).astype(">f4").tobytes())
            for hour in HOURS:
                for quantity, values in air(lat, hour).items():
                    files[f"{quantity}_{hour:02d}"].write(values.astype(">f4").tobytes())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    write(parser.parse_args().folder)
