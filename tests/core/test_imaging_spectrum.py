"""The spectra that depths and widths are read from, and the window that they suggest."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gravstudio as gs
from gravstudio.core.imaging.data import prepare_imaging
from gravstudio.core.imaging.spectrum import RadialSpectrum, _first_zero
from gravstudio.core.imaging.window import DepthWindow
from tests.references import window_weights


def prepared(gz, components=None):
    grid = gs.Grid(origin=(0, 0), spacing=(2, 3), fields={"gz": gz}, height=1.5)
    return prepare_imaging(grid, components, "none", 1e-3)


def spectrum_of(log_power):
    return RadialSpectrum(0.1 * np.arange(1, len(log_power) + 1), np.exp(log_power), height=1.5)


@pytest.mark.parametrize(
    ("shape", "ring_width"), [((14, 25), 2 * np.pi / 50), ((5, 7), np.pi / 12)]
)
def test_the_radial_spectrum_is_the_periodogram_averaged_over_rings(shape, ring_width):
    gz = np.random.default_rng(0).normal(size=shape)
    rows, columns = shape
    k = 2 * np.pi * np.hypot(np.fft.fftfreq(rows, 3)[:, None], np.fft.fftfreq(columns, 2))
    periodogram = abs(np.fft.fft2(gz)) ** 2 * 2 * 3 / gz.size
    rings = [abs(k / ring_width - n) < 0.5 for n in range(1, int(np.pi / 3 / ring_width) + 1)]
    rings = [ring for ring in rings if ring.any()]
    radial = prepared(gz).radial
    assert_allclose(radial.wavenumber, [k[ring].mean() for ring in rings])
    assert_allclose(radial.power, [periodogram[ring].mean() for ring in rings])
    assert radial.height == 1.5


def test_the_depth_and_its_error_are_half_the_fitted_slopes():
    log_power = -np.arange(12) + np.random.default_rng(0).normal(0, 0.3, 12)
    spectrum = spectrum_of(log_power)
    k = spectrum.wavenumber
    (slope, intercept), covariance = np.polyfit(k[2:9], log_power[2:9], 1, cov=True)
    fit = spectrum.fit(k[2], k[8])
    assert fit.band == (k[2], k[8])
    assert (fit.slope, fit.intercept) == pytest.approx((slope, intercept))
    assert fit.depth == pytest.approx(-slope / 2 - 1.5)
    assert fit.error == pytest.approx(np.sqrt(covariance[0, 0]) / 2)
    assert spectrum.fit(k[2], k[4]).depth > 0
    with pytest.raises(gs.SettingError, match="fewer than three"):
        spectrum.fit(k[2], k[3])


@pytest.mark.parametrize(
    ("count", "knee", "end", "first_in_band"),
    [(30, 15, 15, 6), (30, 3, 5, 2), (8, 5, 5, 2), (7, 3, 7, 3), (3, 3, 3, 1), (40, 34, 34, 12)],
)
def test_the_signal_ends_at_the_knee_and_the_band_is_its_later_part(
    count, knee, end, first_in_band
):
    spectrum = spectrum_of(-np.minimum(np.arange(1.0, count + 1), knee))
    assert spectrum.signal_end() == end
    assert spectrum.default_band() == pytest.approx((0.1 * first_in_band, 0.1 * end))


def test_a_spectrum_that_barely_sags_is_signal_to_its_end():
    assert spectrum_of(-np.minimum(np.arange(1.0, 41), 37)).signal_end() == 40


@pytest.mark.parametrize(
    ("early", "later", "top", "bottom"), [(30, 4, 2, 30), (5, 4, 2, 8), (9, -1, 0, 9)]
)
def test_the_top_is_half_the_later_slopes_depth_and_the_bottom_the_first_slopes(
    monkeypatch, early, later, top, bottom
):
    monkeypatch.setattr(RadialSpectrum, "signal_end", lambda _: 24)
    depths = np.where(np.arange(30) <= 6, early, later)
    spectrum = spectrum_of(np.cumsum(-2 * (depths + 1.5) * 0.1))
    assert spectrum.source_depths() == pytest.approx((top, bottom))


def test_three_rings_are_the_fewest_that_tell_a_depth():
    assert spectrum_of([0, -1]).source_depths() == (0, 0)
    assert spectrum_of([0, -1, -2]).source_depths() == pytest.approx((1.75, 7))


def test_a_blocks_first_zeros_give_its_half_widths():
    gz = np.zeros((21, 32))
    gz[4:9, 10:18] = 1
    axes = prepared(gz).axes
    assert axes["east"].half_width == pytest.approx(8 * 2 / 2, rel=0.005)
    assert axes["north"].half_width == pytest.approx(5 * 3 / 2, rel=0.005)
    k = axes["north"].wavenumber
    assert_allclose(
        axes["north"].amplitude,
        abs(np.sinc(7.5 * k / np.pi) / np.sinc(1.5 * k / np.pi)),
        atol=1e-12,
    )


@pytest.mark.parametrize(
    ("amplitude", "zero"),
    [
        ([1, 0.8, 0.5, 0.09, 0.3, 0.5, 0.1], 3),
        ([1, 0.8, 0.5, 0.11, 0.3, 0.5, 0.01, 0.2, 0.1], 6),  # the first dip is shallow
        ([0.5, 0.4, 0.01, 0.8, 1, 0.5, 0.01, 0.2, 0.1], 6),  # the first is before the peak
        ([1, 0.8, 0.5, 0.09, 0.1, 0.2, 0.6, 0.6], None),  # its lobe comes too late
        ([1, 0.8, 0.5, 0, 1.1e-3, 1e-4], 3),
        ([1, 0.8, 0.5, 0, 0.9e-3, 1e-4, 0, 0.5, 0.1], None),  # nothing counts after a faint lobe
    ],
)
def test_a_zero_is_a_deep_dip_between_the_peak_and_a_clear_lobe(amplitude, zero):
    assert _first_zero(np.arange(len(amplitude)), np.array(amplitude)) == zero


@pytest.mark.parametrize(
    ("sources", "given", "depth_top_bottom"),
    [
        ((3.04, 20.4), {}, (30, 3, 20)),
        ((9, 20), {}, (30, 5, 20)),
        ((0, 1), {}, (18, 0, 12)),  # four of the coarser cells
        ((3, 900), {}, (60, 3, 40)),  # a quarter of the survey's size
        ((3, 20), {"top": 7}, (30, 7, 20)),
        ((3, 20), {"top": 15}, (45, 15, 30)),
        ((3, 20), {"bottom": 8}, (12, 2, 8)),
        ((9, 20), {"depth": 16}, (16, 4, 16)),
        ((9, 20), {"depth": 16, "bottom": 50}, (16, 4, 50)),
    ],
)
def test_what_is_not_given_of_the_window_follows_the_spectrum(sources, given, depth_top_bottom):
    grid = gs.Grid(origin=(0, 0), spacing=(2, 3), fields={"gz": np.zeros((43, 100))})
    spectrum = SimpleNamespace(source_depths=lambda: sources)
    window = DepthWindow.chosen(gs.WavenumberSettings(**given), grid, spectrum)
    assert (window.depth, window.top, window.bottom) == depth_top_bottom


def test_the_weight_is_equation_9_but_never_negative():
    data = prepared(np.ones((8, 9)))
    z = np.linspace(0, 20, 50)
    settings = gs.WavenumberSettings(
        depth=20, top=4, bottom=9, top_sharpness=60, bottom_sharpness=8
    )
    weight = DepthWindow.chosen(settings, data.frame.grid, data.radial).weight(z)
    assert_allclose(weight, np.maximum(window_weights(z, 20, 4, 9, d1=60, d2=8), 0), atol=1e-14)
    off = DepthWindow.chosen(settings.replace(window=False), data.frame.grid, data.radial)
    assert_allclose(off.weight(z), 1)


def test_methods_without_a_window_take_the_default_windows_depth():
    data = prepared(np.ones((8, 9)))
    assert data.depth(gs.ImagingSettings(bottom=100)) == 18
    assert data.depth(gs.DexpSettings(depth=7)) == 7


def test_a_lacking_component_is_derived_once_and_a_measured_one_is_kept():
    k = 2 * np.pi / 16
    gz = np.tile(np.cos(k * 2 * np.arange(16)), (6, 1))
    grid = gs.Grid(origin=(0, 0), spacing=(2, 3), fields={"gz": gz, "tzz": 5 * gz})
    data = prepare_imaging(grid, ("tuv", "tzz", "tuv"), "none", 1e-3)
    assert list(data.spectra) == ["tuv", "tzz"]
    assert_allclose(data.frame.grid["tuv"], k / 2 * gz, atol=1e-12)
    assert_allclose(data.frame.grid["tzz"], 5 * gz)


def test_the_axis_cuts_are_the_spectra_of_the_grids_sums_along_the_other_axis():
    gz = np.random.default_rng(0).normal(size=(11, 14))
    data = prepared(gz)
    levelled = gz - data.spectra["gz"].plane.level
    for name, across in (("east", 0), ("north", 1)):
        expected = abs(np.fft.rfft(levelled.sum(axis=across)))
        found = data.axes[name].amplitude[::32]
        assert_allclose(found / found.max(), expected / expected.max())
