"""Takes choices away from a case for as long as the solver answers it in the same way."""

from collections.abc import Callable

from chtverify.exploring.features import CHOICES, Features, choices_in, toggled, with_choice

COSTLY = ("3d", "transient", "2d", "axisymmetric")  # they go first, so that the other experiments are quick
SIMPLER = {"3d": "2d", "axisymmetric": "2d", "many-regions": "two-regions"}

Test = Callable[[Features], bool]  # whether the solver still answers that case in the same way


def differences(features: Features, home: Features) -> list[str]:
    """The choices that one of the two has and the other lacks."""
    differing = set(choices_in(features)) ^ set(choices_in(home))
    return [name for name in CHOICES if name in differing]


def shrunk(features: Features, home: Features, persists: Test) -> Features:
    """The case nearest to `home` for which that still holds. It undoes large groups of differences first."""
    seen = {features}  # a choice may come back when another goes

    def undone(names: list[str]) -> Features:
        """The features without those differences, if it persists there; else as they are."""
        names = [name for name in differences(features, home) if name in names]
        smaller = toggled(features, names)
        if smaller is None or smaller in seen or set(names) <= set(differences(smaller, home)):
            return features
        seen.add(smaller)
        return smaller if persists(smaller) else features

    for name in COSTLY:
        features = undone([name])
    size = len(differences(features, home))
    while True:
        before = features
        size = max(size // 2, 1)
        names = differences(features, home)[::-1]  # a choice comes before those that it requires
        for start in range(0, len(names), size):
            features = undone(names[start : start + size])
        if size == 1 and features == before:
            return features


def simplified(features: Features, persists: Test) -> Features:
    """With two dimensions for more, and two regions for more, where that still holds."""
    for name, simpler in SIMPLER.items():
        changed = with_choice(features, simpler) if name in features else None
        if changed and persists(changed):
            features = changed
    return features
