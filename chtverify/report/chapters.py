"""The figures and tables that go with each problem. Sketches and equations are in problems.typ."""

from collections.abc import Callable, Sequence

from chtverify.report import channel_figures as channel
from chtverify.report import film_figures as film
from chtverify.report import plate_figures as plate
from chtverify.report import smooth_figures as smooth
from chtverify.report import station_tables as stations
from chtverify.report import thin_figures as thin
from chtverify.report.drawing import Figure
from compare.tables import Table

Exhibit = Callable[[], Figure | Table]

# The statement in problems.typ that several problems share.
THEORY = dict.fromkeys(("luikov", "display", "step-heating", "cooling", "thin-plate"), "wall-law") | dict.fromkeys(
    ("periodic-channel", "annulus"), "two-regions"
)

_EXHIBITS: dict[str, Sequence[Exhibit]] = {
    "luikov": [thin.lehtinen_5, stations.tabulate_luikov],
    "display": [thin.lehtinen_6, thin.display_faces, stations.tabulate_display],
    "step-heating": [thin.lehtinen_4, thin.trevino_5, stations.tabulate_step_heating],
    "cooling": [thin.trevino_a1, stations.tabulate_cooling],
    "thin-plate": [
        thin.trevino_2_3,
        thin.trevino_4,
        thin.transient,
        thin.joneydi_2_3,
        thin.joneydi_4,
        stations.tabulate_steady_thin_plate,
        stations.tabulate_transient_thin_plate,
    ],
    "thick-plate": [
        plate.adair_3,
        plate.adair_4,
        plate.adair_5,
        plate.adair_errors,
        plate.adair_6,
        plate.adair_meshes,
        plate.wall_fluxes,
        plate.temperature_field,
        stations.tabulate_thick_plate,
        plate.ladder,
    ],
    "hot-film": [film.stein_3, film.stein_4, film.twins_and_split, stations.tabulate_hot_film],
    "channel-plate": [channel.published_distances, channel.published_profiles, channel.field_and_limit],
    "layers": [smooth.layered_cases, smooth.nonlinear_cases, smooth.rungs],
    "periodic-channel": [smooth.channel_field],
    "annulus": [smooth.annulus_field],
    "heated-pipe": [smooth.draw_pipe_entrance, smooth.pipe_field],
    "heated-cavity": [smooth.cavity_field, smooth.de_vahl_davis],
    "stagnation": [smooth.stagnation_field],
    "manufactured": [smooth.manufactured_fields],
}


def exhibits_of(problem: str) -> Sequence[Exhibit]:
    return _EXHIBITS.get(problem, ())


def exhibit_name(problem: str, make: Exhibit) -> str:
    """Of its files."""
    return f"{problem}-{make.__name__.replace('_', '-')}"
