"""Mesh files are read by cvista, and by VTK itself where there is no cvista."""

import subprocess
import sys

import pytest

from tests.support.paths import ROOT

WALL = ROOT / "examples" / "openfoam" / "B-1.vtk"
READS = """
import pathlib, sys
sys.modules[sys.argv[2]] = None  # as if it were not installed
from chtverify.readers.samples import Reading, read_sample
sample = read_sample(pathlib.Path(sys.argv[1]), Reading())
print(*sample.values, *sample.points.ravel())
"""


@pytest.mark.slow
def test_either_library_alone_reads_the_same():
    pytest.importorskip("cvista")
    by_cvista = subprocess.check_output([sys.executable, "-c", READS, WALL, "vtkmodules"], text=True)
    by_vtk = subprocess.check_output([sys.executable, "-c", READS, WALL, "cvista"], text=True)
    assert 300 <= float(by_cvista.split()[0]) <= 310
    assert by_cvista == by_vtk
