"""A small sweep, and ways to see what it left."""

import csv
import json
from pathlib import Path

FILM = """problem = "hot-film"
methods = ["leading", "adiabatic"]
span = [10, 1000]
points = 5
relative_to = "local"

[parameters]
cole = { log = [0.1, 100], points = 4 }
depth = { linear = [1, 3], points = 3 }
"""


def sweep(cli, text=FILM, *options):
    Path("film.toml").write_text(text)
    return cli("sweep", "film.toml", "--format", "json", *(options or ("--jobs", 1)))


def rows(folder="reports/film"):
    with open(f"{folder}/sweep.csv", newline="") as file:
        return list(csv.DictReader(file))


def saved_points(journal):
    return [json.loads(line)["point"] for line in journal.read_text().split("\n")[1:-1]] if journal.exists() else []
