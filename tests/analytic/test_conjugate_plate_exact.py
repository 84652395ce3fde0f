"""The exact solution of `ConjugatePlate` against closed forms and the exact solution of thick-plate."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_less
from scipy.special import erfcx

import chtverify
from analytic.thick_plate.conjugate_plate import solve_form
from analytic.thick_plate.euler_inversion import EulerInversion
from analytic.thick_plate.spectral_elements import AxialMesh
from problems.common.heating import as_heating
from problems.thick_plate.conjugate_plate import ConjugatePlate, Face, FreeStream
from problems.thin_plate.conjugate_form import ConjugateForm, Variable

BLASIUS_SHEAR = 0.332057336215196  # f″(0), which is Nu_x/√Re_x of an isothermal wall at Pr = 1
X = np.array([0.07, 0.4, 0.85])


def build_face(coupling, prandtl=1.0, **values):
    return Face(stream=FreeStream(prandtl=prandtl, coupling=coupling, reynolds=1e4, **values))


def solve_plate(x=X, variable=Variable.UPPER_TEMPERATURE, rtol=1e-6, **values):
    return solve_form(ConjugateForm(ConjugatePlate(**values), np.array(x), variable), rtol)


def assert_within_estimate(profile, expected, rtol=1e-6):
    assert_array_less(abs(profile.values - expected), profile.error)
    assert_allclose(profile.values, expected, rtol=0, atol=rtol * np.max(np.abs(expected)))


@pytest.mark.parametrize("bottom", ["flux", "temperature"])
@pytest.mark.parametrize("quantity", ["temperature", "heat-flux"])
def test_steady_slab_matches_thick_plate(bottom, quantity):
    parameters = {"reynolds": 4e4, "prandtl": 0.7, "k_ratio": 0.06, "aspect": 0.15, "bottom": bottom}
    expected = chtverify.solve("thick-plate", at=X, quantity=quantity, **parameters)
    is_flux = quantity == "heat-flux"
    profile = solve_plate(
        variable=Variable.REDUCED_FLUX if is_flux else Variable.UPPER_TEMPERATURE,
        axial_conduction=0.15**2,
        upper=build_face(0.06 * 0.15 * 200, prandtl=0.7),
        **({"heat_flux": 1.0} if bottom == "flux" else {"bottom_temperature": 1.0}),
    ).scaled(X**-0.5 if is_flux else 1.0)
    assert_array_less(abs(profile.values - expected.values), profile.error + expected.error)
    assert_array_less(profile.error, 2e-6 * expected.values.max())


def test_two_isothermal_streams_exchange_heat_through_plate():
    # At Pr = 1 both faces have h = coupling·f″(0)/√x. With so small a Biot number the plate is isothermal.
    upper, lower = build_face(3e-12, temperature=0.4), build_face(7e-12, temperature=2.5)
    profile = solve_plate(variable=Variable.REDUCED_FLUX, axial_conduction=0.0, upper=upper, lower=lower)
    assert_allclose(profile.values, 3e-12 * BLASIUS_SHEAR * (0.3 * 0.4 + 0.7 * 2.5 - 0.4), rtol=1e-6)


def test_conducting_plate_with_convective_back_cools_as_lumped_body():
    coupling, biot, capacity, time = 2e-9, 3e-9, 5e-9, 0.8
    conductance = 2 * coupling * BLASIUS_SHEAR + biot
    steady = (7e-9 + biot * 0.6) / conductance
    profile = solve_plate(
        axial_conduction=0.5,
        upper=build_face(coupling),
        lower=Face(biot=biot, fluid_temperature=0.6),
        heat_flux=7e-9,
        capacity=capacity,
        time=time,
        initial_temperature=4.0,
    )
    assert_allclose(profile.values, steady + (4 - steady) * math.exp(-conductance * time / capacity), rtol=1e-6)


def test_insulated_slab_matches_fourier_series_when_heating_switches():
    capacity, flux, waves = 1.7, 2.3, np.pi * np.arange(1, 60)

    def compute_step_response(time):
        fourier = time / capacity
        return flux * (fourier - 1 / 6 - 2 * np.sum(np.cos(waves) * np.exp(-(waves**2) * fourier) / waves**2))

    heating = as_heating({"patches": [{"level": 3, "off": 0.5}, {"level": -0.4, "on": 0.2}, {"on": 9}]})
    profile = solve_plate(
        axial_conduction=0.04,
        upper=build_face(1e-13),
        heat_flux=flux,
        heating=heating,
        capacity=capacity,
        time=0.7,
        initial_temperature=0.25,
    )
    expected = 0.25 + 3 * (compute_step_response(0.7) - compute_step_response(0.2)) - 0.4 * compute_step_response(0.5)
    assert_within_estimate(profile, expected)


@pytest.mark.slow
def test_fluid_is_semi_infinite_solid_long_before_transit_time():
    # The normal velocity changes θ by less than (time/(x·transit_time))^(3/2)/100, which is 5e-7 here.
    coupling, prandtl, transit_time, capacity, time = 8e-11, 6.0, 900.0, 5e-9, 0.6
    ratio = coupling * math.sqrt(prandtl * transit_time) / capacity
    expected = (2 * math.sqrt(time / math.pi) - (1 - erfcx(ratio * math.sqrt(time))) / ratio) * 3e-9 / capacity / ratio
    upper = build_face(coupling, prandtl, transit_time=transit_time)
    profile = solve_plate([0.5, 1], axial_conduction=0.0, upper=upper, heat_flux=3e-9, capacity=capacity, time=time)
    assert_allclose(profile.values, expected, rtol=1e-6)


def test_slab_over_fixed_temperature_matches_fourier_series():
    waves = np.pi * (np.arange(40) + 0.5)
    decay = np.sum(2 * np.sin(waves) * np.exp(-(waves**2) * 0.9 / 2.2) / waves)
    profile = solve_plate(
        axial_conduction=0.09,
        upper=build_face(1e-13),
        bottom_temperature=3.0,
        initial_temperature=0.5,
        capacity=2.2,
        time=0.9,
    )
    assert_within_estimate(profile, 3 - 2.5 * decay)


def test_axial_modes_keep_relative_accuracy_on_graded_mesh():
    edges = np.concatenate([[0], 3.0 ** np.arange(-16, 0), [0.6, 0.8, 1]])
    eigenvalues, _ = AxialMesh(edges, 11).compute_modes()
    assert eigenvalues.max() > 1e30
    assert_allclose(np.sort(eigenvalues)[:4], (np.pi * np.arange(4)) ** 2, rtol=1e-8)


def test_inversion_handles_transform_that_grows_to_the_left():
    # exp(−0.3 s) s⁻⁵ is the transform of (t − 0.3)⁴/24 from t = 0.3 on.
    profile = EulerInversion(40, 21.0).invert(lambda s: np.array([np.exp(-0.3 * s) / s**4]), 1.7)
    assert_allclose(profile.values, 1.4**4 / 24, rtol=1e-6)


def test_unmet_tolerance_gives_warning():
    profile = solve_plate([0.0], rtol=1e-9, axial_conduction=0.3, upper=build_face(5.0), heat_flux=2.0)
    assert "rtol = 1e-09 cannot be met" in profile.notes[0]
