"""What is left of each equation of a set-up, by finite differences of the reference's field.

It uses the set-up as JSON and the mesh alone.
"""

import json

import numpy as np
import pytest

from chtverify.cases.opening import open_case
from chtverify.export.meshes import build
from problems.set_up.data import set_up_data

SIGMA = 5.670374419e-8
NAMES = ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "pow", "atan2")
RESIDUAL = 2e-6  # of the largest term: the differences below are good to 1e-7


def value(formula, points, t=0.0, T=None):
    if isinstance(formula, list):
        return np.array([value(part, points, t, T) for part in formula])
    names = {"y": 0.0, "z": 0.0, "t": t, "T": T} | dict(zip("xyz", points.T, strict=False))
    return eval(formula, {name: getattr(np, name) for name in NAMES}, names) + np.zeros(len(points))


def slope(function, step):
    return (8 * (function(step) - function(-step)) - function(2 * step) + function(-2 * step)) / (12 * step)


class Stated:
    """The terms of each equation of a set-up, which must sum to zero."""

    def __init__(self, target, changes, step=1e-3, settings=None):
        self.case, self.settings = open_case(target, changes)[0].in_si(), settings or {}
        self.set_up, self.mesh = json.loads(json.dumps(set_up_data(self.case.set_up()))), build(self.case.set_up(), 0)
        self.t, self.axes = self.set_up.get("time", 0.0), np.eye(self.mesh.points.shape[1])
        self.centres = {name: self.mesh.points[cells].mean(axis=1) for name, cells in self.mesh.regions.items()}
        self.step = step * min(np.ptp(centres, axis=0).min() for centres in self.centres.values())
        if "rotated" in self.set_up["features"]:  # the box around a thin layer is then far wider than the layer
            self.step = step * min(np.ptp(self.case.problem.chart(at), axis=0).min() for at in self.centres.values())

    def field(self, points, t=None):
        return (self.case if t is None else self.case.at_time(t)).field(None, points, self.settings)

    def area(self, points):
        power = {"cartesian": 0, "spherical": 2}.get(self.set_up["coordinates"], 1)
        return points[:, int(self.set_up["coordinates"] == "axisymmetric")] ** power

    def gradient(self, function, points):
        return np.array([slope(lambda d, e=e: function(points + d * e), self.step) for e in self.axes])

    def flux(self, region, points):
        k = value(self.set_up["regions"][region]["conductivity"], points, self.t, self.field(points).values)
        return -k * self.gradient(lambda at: self.field(at).values, points)

    def inside(self, region):
        terms, points = self.set_up["regions"][region], self.centres[region][:: len(self.centres[region]) // 13 or 1]
        T = self.field(points).values
        get = lambda key, at=points: value(terms.get(key, "0.0"), at, self.t, T)  # noqa: E731
        spread = self.gradient(lambda at: self.area(at) * self.flux(region, at), points)
        found = [*np.einsum("iip->ip", spread) / self.area(points), -get("source")]
        capacity = get("density") * get("heat_capacity")
        if self.t:
            found.append(capacity * slope(lambda d: self.field(points, self.t + d).values, 1e-3 * self.t))
        if "velocity" in terms:
            assert pytest.approx(self.field(points).velocity, rel=1e-12, abs=1e-15) == get("velocity").T
            found += [*capacity * get("velocity") * self.gradient(lambda at: self.field(at).values, points)]
            shear = self.gradient(lambda at: get("velocity", at), points)
            found.append(-get("viscosity") * (shear * (shear + shear.swapaxes(0, 1))).sum(axis=(0, 1)))
        # Where a profile is straight, its second difference is all rounding: some ten last bits of T.
        return [*found, np.max(get("conductivity")) * 10 * np.spacing(T.max()) / self.step**2 / RESIDUAL]

    def on_faces(self, group, region):
        """Points of the faces, and there T and the flux into the region, by extrapolation from within."""
        faces = self.mesh.boundaries[group]
        faces = faces[np.isin(faces, self.mesh.regions[region]).all(axis=1)]
        if not len(faces):
            return None
        centres = self.mesh.points[faces].mean(axis=1)
        if "shuffled-mesh" in self.set_up["features"]:  # the two sides of a gap must pair up
            centres = centres[np.lexsort(centres.round(9).T)]
        points = centres[:: max(len(faces) // 7, 1)]
        if "curved" in self.set_up["needs"]:
            points = self.mesh.points[faces[::5, 0]]
            normal = points / np.linalg.norm(points, axis=1)[:, None]
        else:
            corners = self.mesh.points[faces.ravel()]
            normal = np.linalg.svd(corners - corners[0])[2][-1].round(13) + 0 * points
        nearest = self.centres[region][np.linalg.norm(self.centres[region] - points[0], axis=1).argmin()]
        normal *= np.sign((nearest - points[0]) @ normal[0])
        depths = np.arange(1.0, 8)
        T, rise, *_ = np.polynomial.polynomial.polyfit(
            depths, [self.field(points + d * self.step * normal).values for d in depths], 6
        )
        k = value(self.set_up["regions"][region]["conductivity"], points, self.t, T)
        return points, T, -(k * normal.T**2).sum(axis=0) * rise / self.step

    def boundary(self, name, region):
        terms, (points, T, q) = self.set_up["boundaries"][name], self.on_faces(name, region)
        if "periodic" in terms:
            _, T_beyond, q_beyond = self.on_faces(terms["periodic"], region)
            return [("K", [T, -T_beyond]), ("W", [q, q_beyond])]
        get = lambda key: value(terms.get(key, "0.0"), points, self.t, T)  # noqa: E731
        if "temperature" in terms:
            return [("K", [T, -get("temperature")])]
        radiated = get("emissivity") * SIGMA * (get("surroundings") ** 4 - T**4)
        return [("W", [-q, get("heat_flux"), get("h") * (get("ambient") - T), radiated])]

    def interface(self, terms):
        (points, T, q), (beyond, T_beyond, q_beyond) = map(
            self.on_faces, terms["faces"], terms["between"], strict=False
        )
        ratio, heat = self.area(points) / self.area(beyond), value(terms.get("heat", "0.0"), points, self.t)
        balance = ("W", [q, q_beyond / ratio, -heat])
        if not {"resistance", "emissivities"} & set(terms):
            return [balance, ("K", [T, -T_beyond])]
        crossing = [q, -heat / 2]
        if "resistance" in terms:
            crossing.append((T - T_beyond) / value(terms["resistance"], points, self.t))
        if "emissivities" in terms:
            first, second = value(terms["emissivities"], points)
            crossing.append(SIGMA * (T**4 - T_beyond**4) / (1 / first + ratio * (1 / second - 1)))
        return [balance, ("W", crossing)]

    def residuals(self):
        """Each over the largest term of its kind."""
        found, everywhere = {}, np.vstack(list(self.centres.values()))[::5]
        scales = {
            "K": np.ptp(self.field(everywhere).values),
            "W": max(abs(self.flux(name, centres[::5])).max() for name, centres in self.centres.items()),
        }
        conditions = {name: self.interface(terms) for name, terms in self.set_up["interfaces"].items()}
        for region, terms in self.set_up["regions"].items():
            *parts, least = self.inside(region)
            found[region] = abs(sum(parts)).max() / max(abs(np.array(parts)).max(), least.max())
            sides = [name for name in self.set_up["boundaries"] if self.on_faces(name, region)]
            conditions |= {f"{name} of {region}": self.boundary(name, region) for name in sides}
            if self.t:
                at = self.centres[region]
                conditions[f"start of {region}"] = [("K", [self.field(at, 0.0).values, -value(terms["initial"], at)])]
        return found | {
            name: max(abs(sum(parts)).max() / scales[kind] for kind, parts in rows) for name, rows in conditions.items()
        }
