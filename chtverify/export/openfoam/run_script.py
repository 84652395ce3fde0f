"""The Allrun script of an OpenFOAM case."""

_RUN_SOLVER = """#!/bin/sh
# OpenFOAM reads $WM_PROJECT_DIR/etc/controlDict. A conda environment has that file beside its bin directory,
# and Debian's package has it in /usr/share/openfoam. Other installations set the variable in their etc/bashrc.
prefix=$(dirname "$(command -v {solver})")/..
if [ -f "$prefix/etc/controlDict" ]; then
    WM_PROJECT_DIR=$(cd "$prefix" && pwd)
fi
export WM_PROJECT_DIR="${{WM_PROJECT_DIR:-/usr/share/openfoam}}"
cd "$(dirname "$0")" || exit
{solver} > log.{solver} 2>&1 || exit
"""
_REQUIRE_CONVERGENCE = """\
grep -q "Stopping calculation" log.{solver} || {{ echo "the residuals did not converge" >&2; exit 1; }}
"""
STEADY_SCRIPT = (_RUN_SOLVER + _REQUIRE_CONVERGENCE).format(solver="chtMultiRegionSimpleFoam")
TRANSIENT_SCRIPT = _RUN_SOLVER.format(solver="chtMultiRegionFoam")
