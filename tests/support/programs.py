"""Tests that need another program are skipped where it is absent."""

import os
import shutil
import subprocess

import pytest

needs_openfoam = pytest.mark.skipif(
    not shutil.which("chtMultiRegionSimpleFoam"), reason="OpenFOAM's chtMultiRegionSimpleFoam is not on the PATH"
)
OPENFOAM_2412_PREFIX = os.environ.get("OPENFOAM_2412_PREFIX", "")
needs_openfoam_2412 = pytest.mark.skipif(
    not OPENFOAM_2412_PREFIX, reason="OPENFOAM_2412_PREFIX does not name a conda environment with OpenFOAM v2412"
)
HOSTILE = '#panic("x") $a_b$ *bold* <x> \\\\ @ref'


def pdf_text(path, *options):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    return subprocess.run(["pdftotext", *options, path, "-"], capture_output=True, text=True, check=True).stdout
