"""Print the profile of P.835-6's Table 4, continued to 100 km. Needs only Python."""

from _environment import prepared, run

if __name__ == "__main__":
    place = ["--lat", 45, "--lon", 9, "--month", 7, "--hour", 12]
    run(prepared(".venv-demo"), "-m", "ituatmos", "profile", "era15-sample", *place, "--altitude", "1:20:1,25:100:5")
