"""What was read from a result, for the verdict to state."""

from dataclasses import dataclass

from compare.measuring.sample import Sample
from compare.measuring.target import Target


@dataclass(frozen=True)
class Taken:
    """One array of one file. A unit that neither the file nor a flag states is the case's, and is not `stated`."""

    file: str
    array: str  # empty for arrays that were given in Python
    block: str
    location: str  # "point" or "cell", where the file says
    unit: str
    unit_stated: bool
    coordinates: list[str]
    length_unit: str
    length_unit_stated: bool
    radius: str  # of a cylinder, in those coordinates
    time: float | None
    step: float | None
    history: list[float] | None  # its first and last time
    time_column: str

    @classmethod
    def of(cls, sample: Sample, target: Target) -> Taken:
        is_given_as_arrays = not sample.value_column
        return cls(
            file=sample.source,
            array=sample.value_column,
            block=sample.region or ("" if sample.location else sample.zone),
            location=sample.location,
            unit=sample.value_unit or target.unit,
            unit_stated=bool(sample.value_unit),
            coordinates=list("xyz"[: sample.points.shape[1]] if is_given_as_arrays else sample.axis_columns),
            length_unit=sample.x_unit or target.length_unit,
            length_unit_stated=bool(sample.x_unit),
            radius=sample.radius,
            time=sample.time,
            step=sample.step,
            history=None if sample.times is None else [float(sample.times.min()), float(sample.times.max())],
            time_column=sample.time_column,
        )
