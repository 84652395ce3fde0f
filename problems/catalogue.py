"""Every problem, by name."""

from problems.errors import unknown
from problems.flow.cavity import HeatedCavity
from problems.flow.stagnation import Stagnation
from problems.hot_film.film import HotFilm
from problems.layers.stack import Layers
from problems.manufactured.two_regions import Manufactured
from problems.periodic.annulus import Annulus
from problems.periodic.channel import PeriodicChannel
from problems.pipe.heated import HeatedPipe
from problems.statement import Problem
from problems.thick_plate.boundary_layer import ThickPlate
from problems.thick_plate.channel import ChannelPlate
from problems.thin_plate import Cooling, Display, Luikov, StepHeating, ThinPlate

PROBLEMS: dict[str, type[Problem]] = {
    statement.name: statement
    for statement in (
        Luikov,
        Display,
        StepHeating,
        Cooling,
        ThinPlate,
        ThickPlate,
        HotFilm,
        ChannelPlate,
        Layers,
        PeriodicChannel,
        Annulus,
        HeatedPipe,
        HeatedCavity,
        Stagnation,
        Manufactured,
    )
}


def problem_type(name: str) -> type[Problem]:
    if name not in PROBLEMS:
        raise unknown("problem", name, PROBLEMS)
    return PROBLEMS[name]
