"""Reference solutions and solver verification for conjugate heat transfer.

>>> import chtverify
>>> wall = chtverify.solve("thin-plate", alpha=1, at=[0, 1])
>>> wall.values.round(6)
array([0.419889, 0.547658])
"""

import os
import sys
from importlib import import_module
from importlib.machinery import PathFinder
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from chtverify.api import field, key_figures, riemann_liouville, solve, wall_heat_flux, wall_shear, wall_temperature
    from chtverify.comparing.comparison import MethodComparison
    from chtverify.comparing.methods import assert_methods_agree, compare_methods
    from chtverify.comparing.suite import run_suite
    from chtverify.comparing.sweep import SweepResult, run_sweep
    from chtverify.exploring.explore import explore
    from chtverify.studying.study import study
    from chtverify.verdict_files.checking import assert_matches, check
    from compare.record import CheckResult, MeasuredRange, SuiteResult
    from compare.wording.record import Verification
    from problems.errors import InputError, RangeWarning, SolverError
    from problems.solution import Field, Solution

__version__ = "0.4.0"
__all__ = [
    "CheckResult",
    "Field",
    "InputError",
    "MeasuredRange",
    "MethodComparison",
    "RangeWarning",
    "Solution",
    "SolverError",
    "SuiteResult",
    "SweepResult",
    "Verification",
    "assert_matches",
    "assert_methods_agree",
    "check",
    "compare_methods",
    "explore",
    "field",
    "key_figures",
    "riemann_liouville",
    "run_suite",
    "run_sweep",
    "solve",
    "study",
    "wall_heat_flux",
    "wall_shear",
    "wall_temperature",
]
_EXPORTS = {
    "chtverify.api": (
        "field",
        "key_figures",
        "riemann_liouville",
        "solve",
        "wall_heat_flux",
        "wall_shear",
        "wall_temperature",
    ),
    "chtverify.comparing.comparison": ("MethodComparison",),
    "chtverify.comparing.methods": ("assert_methods_agree", "compare_methods"),
    "chtverify.comparing.suite": ("run_suite",),
    "chtverify.comparing.sweep": ("SweepResult", "run_sweep"),
    "chtverify.exploring.explore": ("explore",),
    "chtverify.studying.study": ("study",),
    "chtverify.verdict_files.checking": ("assert_matches", "check"),
    "compare.record": ("CheckResult", "MeasuredRange", "SuiteResult"),
    "compare.wording.record": ("Verification",),
    "problems.errors": ("InputError", "RangeWarning", "SolverError"),
    "problems.solution": ("Field", "Solution"),
}


def _require_own_packages() -> None:
    """The lower packages have everyday names, so a module beside a user's script can hide one."""
    for name in ("problems", "analytic", "numeric", "compare"):
        spec = getattr(sys.modules.get(name), "__spec__", None) or PathFinder.find_spec(name)
        ours = os.path.join(os.path.dirname(os.path.dirname(__file__)), name, "__init__.py")
        if spec and spec.origin and os.path.realpath(spec.origin) != os.path.realpath(ours):
            raise ImportError(f"{spec.origin} hides chtverify's own package {name!r}: rename it")


_require_own_packages()


def __getattr__(name: str) -> Any:
    # On first use, so that the command line starts without NumPy.
    for module, names in _EXPORTS.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'chtverify' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
