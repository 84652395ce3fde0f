"""The versions that a report states."""

import platform
from importlib.metadata import PackageNotFoundError, version

PACKAGES = ("chtverify", "numpy", "scipy", "fipy", "mpmath", "matplotlib", "typst")


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in PACKAGES:
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "not installed"
    return found
