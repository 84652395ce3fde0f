"""Reading meshes and results back."""

import re
from pathlib import Path

import numpy as np

from chtverify.readers.samples import Reading, read_sample


def read_gmsh(path):
    """The points, and the elements of each named group."""
    sections = {
        k: body.splitlines()[1:] for k, body in re.findall(r"\$(\w+)\n(.*?)\$End", Path(path).read_text(), re.S)
    }
    names = {int(line.split()[1]): line.split('"')[1] for line in sections["PhysicalNames"]}
    rows = [list(map(int, line.split())) for line in sections["Elements"]]
    groups = {name: np.array([row[5:] for row in rows if row[3] == tag]) - 1 for tag, name in names.items()}
    return np.loadtxt(sections["Nodes"])[:, 1:], groups


def sample(path, **options):
    return read_sample(path, Reading(**options))
