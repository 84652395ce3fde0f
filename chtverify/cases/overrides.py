"""Values given by keyword or on the command line, in place of a case file's SI values."""

from collections.abc import Collection, Iterable

from problems.errors import InputError


def full_name(name: str, stated: Collection[str], possible: Iterable[str]) -> str | None:
    """The dotted name that `name` stands for: `plate.time` may be given as `plate_time`, or as `time`.

    A name without its table must fit one of the `stated` values, or else one of the `possible` ones.
    """
    names = list(dict.fromkeys([*stated, *possible]))
    spelt = name.replace(".", "_")
    for full in names:
        if spelt in (full.replace(".", "_"), full.replace(".", "", full.count(".") - 1).replace(".", "_")):
            return full
    fitting = [full for full in names if full.rpartition(".")[2] == name]
    fitting = [full for full in fitting if full in stated] or fitting
    if len(fitting) > 1:
        raise InputError(f"{name} could be {' or '.join(fitting[:4])}{' and so on' * (len(fitting) > 4)}: name one")
    return fitting[0] if fitting else None
