"""One quantity of a result on all its meshes, set beside the reference and ready to be judged."""

from dataclasses import dataclass, field, replace

import numpy as np

from compare.measuring.mesh import Compared, Layout, Mesh, Places
from compare.measuring.notes import Note
from compare.measuring.taken import Taken
from compare.measuring.target import Target
from problems.solution import Array


@dataclass(frozen=True, eq=False)
class Number:
    """A total, or the value at one face, with an entry of `values` for each mesh. Errors count against `scale`."""

    name: str
    values: Array
    exact: float
    scale: float
    error: float = 0.0  # of the exact value
    rounding: float = 0.0
    conductance: float = 0.0  # of a heat flow: its change per kelvin across the adjacent regions
    capacity: float = 0.0  # of the stored heat: its change per kelvin
    is_balance: bool = False  # whether it is the sum of the heat flows


@dataclass(frozen=True, eq=False)
class Measurement:
    name: str  # of the quantity, or of the probe
    target: Target
    meshes: list[Mesh]  # in the order given
    size_from: str = ""
    window: tuple[float, float] = (0.0, 0.0)
    notes: list[Note] = field(default_factory=list)
    in_time: bool = False  # whether the sizes are time steps
    one_direction: bool = False  # whether only the step is refined
    numbers: list[Number] = field(default_factory=list)  # where the meshes hold single numbers
    taken: list[Taken] = field(default_factory=list)  # the arrays that were read

    def with_notes(self, more: list[Note]) -> Measurement:
        return replace(self, notes=self.notes + more)


def meshes_of_numbers(numbers: list[Number], sizes: list[float], files: list[str]) -> list[Mesh]:
    """Each number is a point and a part of its own, and is divided by its scale."""
    rows = np.arange(len(numbers))
    layout = Layout(
        places=Places(rows[:, None]),
        x=rows.astype(float),
        weights=np.ones(len(numbers)),
        judged=np.ones(len(numbers), bool),
        parts={number.name: rows == row for row, number in enumerate(numbers)},
        are_numbers=True,
    )
    meshes = []
    for index, (size, file) in enumerate(zip(sizes, files, strict=True)):
        compared = Compared(
            values=np.array([number.values[index] / number.scale for number in numbers]),
            reference=np.array([number.exact / number.scale for number in numbers]),
            doubt=np.array([number.error / number.scale for number in numbers]),
            rounding=np.array([number.rounding / number.scale for number in numbers]),
        )
        meshes.append(Mesh(file, len(numbers), size, layout, compared, given_as=index))
    return meshes
