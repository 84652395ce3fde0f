"""Thin plates under the wall law: four self-similar problems and the plate with axial conduction."""

from problems.thin_plate.axial import ThinPlate
from problems.thin_plate.base import SelfSimilar
from problems.thin_plate.cooling import Cooling
from problems.thin_plate.display import Display
from problems.thin_plate.luikov import Luikov
from problems.thin_plate.step_heating import StepHeating

__all__ = ["Cooling", "Display", "Luikov", "SelfSimilar", "StepHeating", "ThinPlate"]
