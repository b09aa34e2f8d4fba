"""A job on a DataArray is the job on its array, with keywords for its coordinates."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import sparseis
from sparseis import synth

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
X, T = 25.0 * np.arange(12), 0.004 * np.arange(64)
EVENTS = [synth.Event(0.08, slowness=1e-4), synth.Event(0.16, velocity=3000)]
SHOT = synth.gather([X], len(T), synth.ricker(25, 0.004), EVENTS)
WAVELET = [-0.5, 1, -0.5]


def labelled(data=SHOT, **coords):
    coords = {"x": X, "time": T, "offset": ("x", X + 50), "line": 7} | coords
    return xr.DataArray(data, coords, ("x", "time"), "shot", {"survey": "demo"})


@pytest.mark.parametrize(
    ("job", "options", "implied"),
    [
        (sparseis.interpolate, {"kill": 4}, {}),
        (sparseis.denoise, {"noise": "ground-roll"}, {"offsets": X + 50}),
        (sparseis.deblend, {"times": 0.2 * np.arange(12) ** 1.1, "iterations": 3}, {}),
        (sparseis.demultiple, {}, {"offsets": X + 50}),
        (sparseis.deconvolve, {"wavelet": WAVELET, "window": (0.04, 0.2)}, {}),
        (sparseis.impedance, {"wavelet": WAVELET}, {}),
    ],
)
def test_each_job_keeps_the_labels_also_with_time_first(job, options, implied):
    expected = labelled(job(SHOT, dt=0.004, **options, **implied))
    xr.testing.assert_identical(job(labelled().T, **options), expected.T)


@pytest.mark.parametrize(
    ("name", "time"),
    [
        ("twt", xr.Variable("twt", 4 * np.arange(64), {"units": "ms"})),
        ("Time", T.astype("f4")),
        ("lag", np.arange(64) * np.timedelta64(4, "ms")),
        ("z", xr.Variable("z", 4000.0 * np.arange(64), {"units": "us"})),
        ("time", np.datetime64("2020-01-01") + np.arange(64) * np.timedelta64(4, "ms")),
    ],
)
def test_time_in_any_unit(name, time):
    data = xr.DataArray(SHOT.T, {name: time}, (name, "x"))
    expected = sparseis.demultiple(SHOT, X, dt=0.004, start=0.1)
    assert_array_equal(sparseis.demultiple(data, X, start=0.1).T, expected)
    assert not np.array_equal(sparseis.demultiple(SHOT, X, dt=0.002, start=0.1), expected)


def test_steps_of_four_without_units_are_not_seconds():
    data, options = labelled(time=1000 * T), {"wavelet": WAVELET, "window": (0.04, 0.2)}
    with (
        pytest.warns(UserWarning, match="no units") as caught,
        pytest.raises(ValueError, match="dt"),
    ):
        sparseis.deconvolve(data, **options)
    assert caught[0].filename == __file__
    expected = sparseis.deconvolve(SHOT, dt=0.004, **options)
    assert_array_equal(sparseis.deconvolve(data, dt=0.004, **options), expected)


def test_a_late_start_counts_where_time_matters():
    muted, speeds = SHOT * (T >= 0.04), np.linspace(2500, 3500, 64).clip(2500 + 10000 / 63)
    late = labelled().isel(time=slice(10, None))
    found, report = sparseis.demultiple(late, velocity=speeds[10:], full_output=True)
    expected = sparseis.demultiple(muted, X + 50, dt=0.004, velocity=speeds)
    assert_allclose(found, expected[:, 10:], atol=1e-6)
    xr.testing.assert_allclose(found + report["residual"], late, atol=1e-6)


def test_uneven_coordinates_are_positions_and_nan_traces_are_filled():
    x = X + 8 * np.sin(np.arange(12) ** 2)
    gaps = labelled(x=x).where(np.arange(12)[:, None] != 5)
    expected = sparseis.interpolate(gaps.fillna(0).values, dt=0.004, positions=[x])
    assert_array_equal(sparseis.interpolate(gaps), expected)
    assert not np.array_equal(sparseis.interpolate(gaps.drop_vars("x")), expected)
    unfilled = sparseis.deconvolve(gaps, wavelet=WAVELET)
    assert_array_equal(unfilled.isnull(), gaps.isnull())
    assert sparseis.deconvolve(gaps[0], wavelet=WAVELET).dims == ("time",)


def test_upsampling_refines_the_coordinates():
    data = labelled(
        x=xr.Variable("x", np.arange(12), {"units": "m"}), tag=("x", list("abcdefghijkl"))
    )
    fine = sparseis.interpolate(data, upsample=2)
    assert_array_equal(fine.x, np.arange(23) / 2)
    assert_array_equal(fine.offset, 50 + 12.5 * np.arange(23))
    assert (fine.x.units, set(fine.coords)) == ("m", {"x", "time", "offset", "line"})
    xr.testing.assert_equal(fine[::2], data.drop_vars("tag"))


def test_arguments_may_be_labelled_too():
    data, ms = labelled(), np.round(200 * np.arange(12) ** 1.1).astype("m8[ms]")
    times = data.x.copy(data=np.datetime64("2020-01-01") + ms)
    expected = sparseis.deblend(SHOT, ms.astype(float) / 1e3, dt=0.004, iterations=3)
    assert_array_equal(sparseis.deblend(data, times, iterations=3), expected)
    trend = 2000 + 5000 * data.time
    expected = sparseis.impedance(SHOT, wavelet=WAVELET, background=np.tile(trend, (12, 1)))
    assert_array_equal(sparseis.impedance(data, wavelet=WAVELET, background=trend), expected)


def test_a_line_in_metres_gives_the_spacing():
    line = labelled(x=xr.Variable("x", X, {"units": "m"})).drop_vars("offset")
    expected = sparseis.denoise(SHOT, noise="ground-roll", dt=0.004, dx=25)
    assert_array_equal(sparseis.denoise(line, noise="ground-roll"), expected)


def test_a_well_is_found_by_the_coordinates(tmp_path):
    sparseis.write(log := tmp_path / "log.npy", 2000 + 500 * (SHOT[3].cumsum() > 0.1))
    data, options = labelled(cdp=("x", 100 + np.arange(12))), {"wavelet": WAVELET}
    expected = sparseis.impedance(SHOT, dt=0.004, well=sparseis.Well(log, trace=4), **options)
    found = sparseis.impedance(data, well=sparseis.Well(log, at={"cdp": 103}), **options)
    assert_array_equal(found, expected)


def test_regularize_takes_and_gives_stations():
    x = X + 8 * np.sin(np.arange(12) ** 2)
    expected = sparseis.regularize(SHOT, x, dt=0.004, bin=25)
    found = sparseis.regularize(labelled(sx=("x", x)).T, bin=25).data
    assert_array_equal(found.T, expected.data)
    assert_array_equal(np.c_[found.sx, found.sy], expected.sources)
    assert (found.name, set(found.coords)) == ("shot", {"time", "line", "sx", "sy", "gx", "gy"})


def test_what_contradicts_the_coordinates_is_refused():
    for call, message in (
        (lambda: sparseis.denoise(labelled(), dt=0.002), "dt disagrees.*0.004"),
        (lambda: sparseis.demultiple(labelled(), X), "offsets disagrees"),
        (lambda: sparseis.denoise(labelled(), noise="ground-roll", dx=10), "dx disagrees.*25"),
        (lambda: sparseis.interpolate(labelled(x=X**2), positions=[X]), "positions disagrees"),
        (lambda: sparseis.regularize(labelled(sx=("x", X)), X + 9), "sources disagrees"),
        (lambda: sparseis.regularize(labelled()), "sources"),
        (lambda: sparseis.demultiple(SHOT, dt=0.004), "offsets"),
        (lambda: sparseis.demultiple(labelled(), labelled(x=X + 1).offset), "align"),
        (lambda: sparseis.demultiple(labelled(time=T - 0.1)), "starts at -0.1"),
        (lambda: sparseis.denoise(labelled(time=T**2)), "even steps"),
        (lambda: sparseis.denoise(labelled()[:, :0]), "no trace"),
    ):
        with pytest.raises(ValueError, match=message):
            call()


def test_the_package_imports_neither_xarray_nor_scipy():
    script = (
        "import sys, sparseis\n"
        "sparseis.deconvolve([[0, 1, 0, 0]], wavelet=[1])\n"
        "assert not {'xarray', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_noise_window_counts_from_time_zero_and_a_record_may_have_time_first():
    noise = np.random.default_rng(0).normal(0, 0.1, SHOT.shape)
    late = labelled(SHOT + noise, time=T + 1)
    _, report = sparseis.denoise(late, noise="random", noise_window=(1, 1.2), full_output=True)
    assert report["parts"][0]["random"]["source"] == "quiet"

    expected = sparseis.denoise(SHOT + noise, dt=0.004, noise="random", noise_record=noise)
    result = sparseis.denoise(late, noise="random", noise_record=labelled(noise).T)
    assert_array_equal(result.values, expected)
    with pytest.raises(ValueError, match="sample interval"):
        sparseis.denoise(late, noise="random", noise_record=labelled(noise, time=2 * T))
