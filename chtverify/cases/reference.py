"""A case's values at the places where a solver has its own."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chtverify.cases.case import Case
from compare.evaluate import evaluate_field
from compare.measuring.mesh import Places
from problems.errors import require
from problems.protocols import HasField
from problems.solution import Array, Profile


@dataclass(frozen=True)
class Reference:
    case: Case
    method: str
    quantity: str
    settings: Mapping[str, Any]

    def of(self, case: Case) -> Reference:
        return replace(self, case=case)

    def at(self, places: Places) -> Profile:
        if places.times is not None:
            return self._history(places.points[:1], places.times)
        if places.region is None:
            return self._on_wall(places.points[:, 0])
        return self._in_field(places.points, places.region)

    def _on_wall(self, x: Array) -> Profile:
        found = self.case.solve(self.method, x, self.quantity, self.settings)
        return Profile(found.values, found.error, found.warnings)

    def _in_field(self, points: Array, region: Array) -> Profile:
        case = self.case
        scaled = case.scales.dimensionless(points) if case.scales else points
        if self.quantity not in case.with_field.field_quantities:
            is_layered = len(case.problem.axes) == 1
            return self._in_layers(scaled, region) if is_layered else self._on_whole_wall(scaled)
        found = evaluate_field(case.problem, self.method, scaled, region, self.settings, self.quantity)
        cautions = case.scales.cautions if case.scales else ()
        unit = case.unit(self.quantity)
        return Profile(found.values, found.error, cautions + found.warnings).scaled(unit.factor_at(points), unit.offset)

    def _on_whole_wall(self, points: Array) -> Profile:
        return self.case.with_field.on_whole_wall(points, lambda along: self._on_wall(along * self.case.stride))

    def _in_layers(self, points: Array, region: Array) -> Profile:
        """A point that rounding has put beyond its layer, into the next or into a gap, counts as on its face."""
        first_faces, last_faces = np.array(self.case.problem.smooth_spans)[region].T
        positions = np.clip(self.case.with_field.chart(points)[:, 0], first_faces, last_faces)
        # The region says which side of a contact is meant, so the quantity need not.
        return replace(self, quantity=self.quantity.removeprefix("next-"))._on_wall(positions)

    def _history(self, point: Array, times: Array) -> Profile:
        """A single coordinate is a position along the wall."""
        problem = self.case.problem
        enough = point.shape[1] >= min(len(problem.axes), 2)
        in_field = isinstance(problem, HasField) and self.quantity in problem.field_quantities and enough
        region = self.case.locate(point) if in_field else None
        require(region is None or region[0] >= 0, "the probe lies outside the domain")
        found = [self.of(self.case.at_time(float(time))).at(Places(point, region)) for time in times]
        values = np.array([each.values[0] for each in found])
        error = np.array([each.error[0] for each in found])
        notes = dict.fromkeys(note for each in found for note in each.notes)
        return Profile(values, error, tuple(notes))
