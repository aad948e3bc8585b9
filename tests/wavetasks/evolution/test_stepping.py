"""The high-order spectral method against steady waves, modulation and second-order theory."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

from tests.support import grid, made, recipe
from wavetasks.evolution.any_order import AnyOrder
from wavetasks.evolution.domain import Domain
from wavetasks.evolution.stepping import Stepper
from wavetasks.evolution.third_order import ThirdOrder
from wavetasks.methods.hos import setup
from wavetasks.waves.cumulants import bound_theory

pytestmark = pytest.mark.slow

DEEP = 50


def stream_function_wave(ka, kh, terms=16):
    """Rienecker and Fenton's wave for k = g = 1: its speed, and eta and psi along a wavelength."""
    x, j = np.pi * np.arange(terms + 1) / terms, np.arange(1, terms + 1)

    def profiles(eta):
        up, down = np.exp(np.outer(eta, j)), np.exp(-np.outer(eta + 2 * kh, j))
        return up + down, up - down

    def errors(unknown, height):
        eta, b, (speed, flux, head) = np.split(unknown, [terms + 1, -3])
        (even, odd), angle = profiles(eta), np.outer(x, j)
        u, w = (even * np.cos(angle)) @ (j * b) - speed, (odd * np.sin(angle)) @ (j * b)
        on_streamline = (odd * np.cos(angle)) @ b - speed * eta - flux
        level = [eta[1:].sum() + eta[:-1].sum(), eta[0] - eta[-1] - height]
        return np.concatenate([on_streamline, (u**2 + w**2) / 2 + eta - head, level])

    speed = np.tanh(kh) ** 0.5
    unknown = np.r_[ka / 6 * np.cos(x), ka / 6 / speed, np.zeros(terms - 1), speed, 0, speed**2 / 2]
    for height in np.linspace(0, 2 * ka, 7)[1:]:
        unknown = optimize.root(errors, unknown, (height,), method="lm", tol=1e-14).x
    eta, b, (speed, *_) = np.split(unknown, [terms + 1, -3])
    eta, x = np.r_[eta, eta[-2:0:-1]], np.pi * np.arange(2 * terms) / terms
    return speed, eta, (profiles(eta)[0] * np.sin(np.outer(x, j))) @ b


def line(wavelengths, highest, depth):
    nodes = 2 * highest + 1
    return Domain((1, nodes), (1.0, 2 * np.pi * wavelengths / nodes), depth)


def amplitudes(domain, eta, psi):
    top = domain.highest[1]
    eta, psi = (np.fft.fft(each, norm="forward")[np.arange(-top, top + 1)] for each in (eta, psi))
    return (eta + 1j * domain.omega * psi).astype(np.complex64)


def stepped(domain, order, amplitude, step, count):
    stepper = Stepper(domain, order, step)
    for _ in range(count):
        amplitude = stepper.advance(amplitude, np.ones(6))
    return amplitude


@pytest.mark.parametrize(
    ("ka", "kh", "published", "errors"),
    [
        (0.1, DEEP, 1.0050126, {3: 2e-5, 4: 2e-5, 5: 1e-6}),
        (0.3, DEEP, 1.0460160, {3: 2e-3, 5: 2e-4}),
        (0.1, 1.0, 1.0115236, {3: 6e-5, 5: 2e-6}),
    ],
)
def test_a_steady_wave_keeps_the_speed_of_stream_function_theory(ka, kh, published, errors):
    speed, eta, psi = stream_function_wave(ka, kh)
    assert speed / np.tanh(kh) ** 0.5 == pytest.approx(published, abs=2e-7)
    start = amplitudes(domain := line(1, 8, kh), eta, psi)
    for order, error in errors.items():
        end = stepped(domain, order, start, 2 * np.pi / speed / 32, 5 * 32)
        assert abs(np.angle(end[0, 9] / start[0, 9])) / (5 * 2 * np.pi) < error


@pytest.mark.parametrize(("order", "expected"), [(2, None), (3, 0.784), (5, 0.777)])
def test_sidebands_grow_at_the_rate_of_benjamin_and_feir(order, expected):
    """At ka = 0.1 the full equations give 0.78 of their ω (ka)² / 2, which is the limit ka → 0."""
    ka, waves, top = 0.1, 5, 31
    _, eta, psi = stream_function_wave(ka, DEEP)
    domain = line(waves, top, np.inf)
    amplitude = amplitudes(domain, np.tile(eta, waves), np.tile(psi, waves))
    sidebands = 0, [top + waves - 1, top + waves + 1]
    amplitude[sidebands] += 1e-4 * ka * np.exp(-0.25j * np.pi)
    early = stepped(domain, order, amplitude, 0.25, 2400)
    late = stepped(domain, order, early, 0.25, 2400)
    growth = np.log(np.linalg.norm(late[sidebands]) / np.linalg.norm(early[sidebands]))
    rate = growth / 600 / (ka**2 / 2)
    assert rate == pytest.approx(expected, abs=0.01) if expected else rate < 0.3


def test_the_fast_form_of_order_3_is_the_general_one():
    domain = Domain((12, 15), (0.9, 0.7), 1.3)
    noise = np.random.default_rng(0).normal(size=(2, *domain.omega.shape))
    amplitude = (0.01 * (noise[0] + 1j * noise[1]) * (domain.omega > 0)).astype(np.complex64)
    fast, general = np.empty((2, *amplitude.shape), np.complex64)
    ThirdOrder(domain)(amplitude, fast)
    AnyOrder(domain, 3)(amplitude, general)
    assert np.linalg.norm(fast - general) < 1e-5 * np.linalg.norm(general)


PEER = {
    2: [0.0925437 - 0.0310886j, 0.0577332 - 0.0107492j, -0.0314809 - 0.0387437j],
    3: [0.0890277 - 0.0385921j, 0.0554187 - 0.0176180j, -0.0350235 - 0.0355060j],
    4: [0.0890302 - 0.0385994j, 0.0554254 - 0.0176203j, -0.0350412 - 0.0354890j],
    5: [0.0890858 - 0.0385054j, 0.0554709 - 0.0175267j, -0.0349928 - 0.0355383j],
}


@pytest.mark.parametrize("order", PEER)
def test_three_crossing_waves_end_where_another_program_leaves_them(order):
    """The values are from a separate double-precision program, after 100 steps of 0.2."""
    domain = Domain((13, 17), (4 * np.pi / 13, 4 * np.pi / 17), 1.5)
    amplitude = np.zeros((13, 17), np.complex64)
    places = [6, 7, 4], [10, 10, 9]
    amplitude[places] = 0.1, 0.06j, 0.04 - 0.03j
    end = stepped(domain, order, amplitude, 0.2, 100)
    np.testing.assert_allclose(end[places], PEER[order], atol=2e-7)


def test_a_gentle_sea_has_the_skewness_of_second_order_theory(monkeypatch):
    content = recipe(
        method={"kind": "hos", "order": 2},
        spreading=None,
        from_direction=270,
        depth="deep",
        amplitudes="fixed",
        band=[0.06, 0.16],
        grid=grid(1024, 1, 10),
        members=1,
        duration=100,
        step=1,
        **{"sea.systems.0.spectrum.hs": 0.4},
    )
    ensemble, layers = made(content)
    # The negative of the start has the same bound waves, so the scatter of the free ones cancels.
    draw = setup.draw_modes
    monkeypatch.setattr(setup, "draw_modes", lambda *arguments: -draw(*arguments))
    both = np.array([layers["elevation"], made(content)[1]["elevation"]], float)
    theory = bound_theory(replace(ensemble.cases[0], cutoff=0.16), 1, 1.0, 0.0, fixed=True)
    assert (both**3).mean() == pytest.approx(theory.third, rel=0.05)
