"""The solvers that `analytic` and `numeric` export."""

import subprocess
import sys

import pytest

import analytic
import numeric
from compare.methods.exports import list_solver_exports


@pytest.mark.parametrize("package", [analytic, numeric], ids=lambda package: package.__name__)
def test_package_exports_each_solver_in_the_table_of_methods(package):
    exports = list_solver_exports(package.__name__)
    assert sorted(package.__all__) == sorted(export.name for export in exports)
    for export in exports:
        assert getattr(package, export.name) is export.method.function(export.target), export.name
    assert not hasattr(package, "solve_nothing")


def test_import_loads_no_solver():
    program = "import sys, analytic, numeric; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
