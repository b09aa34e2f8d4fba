import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import sparseis


@pytest.mark.parametrize(
    ("job", "options", "flags"),
    [
        ("interpolate", {}, []),
        ("interpolate", {"upsample": 2}, ["--upsample", 2]),
        ("interpolate", {"transform": "curvelet"}, ["--transform", "curvelet"]),
        ("interpolate", {"full_amplitude": True}, ["--full-amplitude"]),
        ("interpolate", {"kill": [3, "15..16"]}, ["--kill", "3,15,16"]),
        ("denoise", {}, []),
        ("denoise", {"kill": np.array([7, 20])}, ["--kill", "7,20"]),
        ("denoise", {"noise": "random", "strength": 2}, ["--noise", "random", "--strength", 2]),
        (
            "denoise",
            {"noise": ["ground_roll"], "dx": 10, "velocity_max": 3000, "frequency_max": 30},
            ["--noise", "ground-roll", "--dx", 10, "--velocity-max", 3000, "--frequency-max", 30],
        ),
        ("denoise", {"band": (8, 40)}, ["--band", "8,40"]),
        (
            "denoise",
            {"noise": "random", "noise_window": np.array([0.5, 0.636])},
            ["--noise", "random", "--noise-window", "0.5,0.636"],
        ),
        ("deconvolve", {}, []),
        (
            "deconvolve",
            {"window": (0.05, 0.6), "q": 80, "q_reference": 50, "continuity": 2, "phase": -20},
            ["--window=0.05,0.6", "--q=80", "--q-reference=50", "--continuity=2", "--phase=-20"],
        ),
        ("deconvolve", {"q": "auto", "phase": "free"}, ["--q", "auto", "--phase", "free"]),
        ("deconvolve", {"lateral": 1}, ["--lateral", 1]),
        ("deconvolve", {"polarity": "reversed"}, ["--polarity", "reversed"]),
    ],
)
def test_results_equal_the_commands(tmp_path, command, gather, job, options, flags):
    np.save(tmp_path / "in.npy", gather)
    command(job, tmp_path / "in.npy", tmp_path / "out.npy", "--dt", 0.004, "--quiet", *flags)
    result = getattr(sparseis, job)(gather, dt=0.004, **options)
    np.testing.assert_array_equal(result, np.load(tmp_path / "out.npy"))


def test_any_layout_and_type_gives_the_same(gather):
    expected = sparseis.interpolate(gather)
    for data in (
        np.asfortranarray(gather),
        gather[::-1].copy()[::-1],
        np.repeat(gather, 2, axis=1)[:, ::2],
        gather.astype(">f8"),
        gather.tolist(),
    ):
        np.testing.assert_array_equal(sparseis.interpolate(data, threads=1), expected)


def test_reports(gather):
    _, report = sparseis.interpolate(gather, validate=True, full_output=True)
    assert report["parts"][0]["filled_traces"] == 6
    assert report["parts"][0]["validation"]["snr_db"] > 15

    noisy = gather.copy()
    noisy[15, 70] += 50
    _, report = sparseis.denoise(noisy, full_output=True)
    assert report["residual"][15, 70] == pytest.approx(50, abs=0.5)
    assert [change["trace"] for change in report["changes"]] == [16]


def test_ground_roll_stays_outside_the_cone_of_the_given_offsets(gather):
    noisy, near = gather.copy(), np.arange(len(gather)) < 20
    noisy[[15, 30]] += 5 * np.sin(2 * np.pi * 8 * 0.004 * np.arange(gather.shape[1]))
    options = {"noise": "ground-roll", "dt": 0.004, "velocity_max": 500, "frequency_max": 20}
    offsets = np.where(near, 1, 1e4) + np.arange(len(gather))
    result = sparseis.denoise(noisy, offsets=offsets, **options)
    assert np.std(result[15] - gather[15]) < 0.3 * np.std(noisy[15] - gather[15])
    np.testing.assert_array_equal(result[30], noisy[30])
    with pytest.raises(ValueError, match="3 offsets"):
        sparseis.denoise(noisy, offsets=[1, 2, 3], **options)


def test_hum_at_a_given_frequency_and_common_mode_go(gather):
    rng, live = np.random.default_rng(0), gather.any(axis=1)
    phases = 2 * np.pi * 80 * 0.004 * np.arange(160) + rng.uniform(0, 7, (48, 1))
    noisy = (gather + np.sin(phases) + 0.3 * rng.normal(size=160)) * live[:, None]
    options = {"noise": ["hum", "common_mode"], "hum": 80.5, "dt": 0.004}
    result, report = sparseis.denoise(noisy, full_output=True, **options)
    assert report["hum_hz"] == pytest.approx(80, abs=0.05)
    assert np.std((result - gather)[live]) < 0.1 * np.std(noisy - gather)
    assert min(report["removed_by_kind"].values()) > 0.3
    assert report["by_time"][-1]["seconds"] == pytest.approx([0.512, 0.64])
    with pytest.raises(ValueError, match="Nyquist"):
        sparseis.denoise(gather, dt=0.004, band=(5, 200))


def test_confidence_lists_the_filled_traces(tmp_path, gather):
    path = tmp_path / "trust.csv"
    _, report = sparseis.interpolate(gather, confidence=path, kill=2, full_output=True)
    table = np.genfromtxt(path, delimiter=",", names=True)
    assert table["trace"].tolist() == [2, 5, 10, 11, 23, 32, 41]
    mean = table["expected_snr_db"].mean()
    assert report["expected_trace_snr_db"] == pytest.approx(mean, abs=0.01)
    with pytest.raises(FileExistsError):
        sparseis.interpolate(gather, confidence=path)


def test_noise_is_barely_predictable(gather):
    noise = np.random.default_rng(0).normal(size=gather.shape) * gather.any(axis=1, keepdims=True)
    with pytest.warns(UserWarning, match="barely predictable") as caught:
        sparseis.interpolate(noise, validate=True)
    assert caught[0].filename == __file__


def test_reflectivity_and_wavelet_model_the_data(gather):
    reflectivity, report = sparseis.deconvolve(gather, full_output=True)
    model = sparseis.Convolution(gather.shape, report["wavelet"], report["wavelet_origin"])
    assert np.linalg.norm(model.matvec(reflectivity) - gather.ravel()) < 0.2 * np.linalg.norm(
        gather
    )

    _, known = sparseis.deconvolve(gather, wavelet=[-0.5, 1, -0.5], full_output=True)
    np.testing.assert_array_equal(known["wavelet"], [-0.5, 1, -0.5])
    assert known["parts"][0]["wavelet"] == [-0.5, 1, -0.5]


def test_uneven_positions_change_the_result(gather):
    positions = np.arange(48) + 0.3 * np.sin(np.arange(48))
    assert not np.allclose(
        sparseis.interpolate(gather, positions=[positions]), sparseis.interpolate(gather)
    )


@pytest.mark.parametrize(
    ("data", "options", "error", "message"),
    [
        (np.zeros((8, 50)), {}, ValueError, "no live trace"),
        (np.full((8, 50), np.nan), {}, ValueError, "trace 1"),
        (np.full((8, 50), 1e300), {}, ValueError, "too large"),
        (np.ones((8, 50), complex), {}, TypeError, "real numbers"),
        (3.0, {}, ValueError, "0 axes"),
        (np.ones((8, 50)), {"method": "magic"}, ValueError, "auto"),
        (np.ones((8, 50)), {"upsample": -1}, ValueError, "upsample"),
        (np.ones((8, 50)), {"upsample": 5}, ValueError, "upsample"),
        (np.ones((8, 50)), {"upsample": "two"}, TypeError, "upsample"),
        (np.ones((8, 50)), {"threads": 0}, ValueError, "threads"),
        (np.ones((8, 50)), {"kill": 9}, ValueError, "trace 9 is past"),
        (np.ones((8, 50)), {"kill": "tracf=2"}, ValueError, "no headers"),
        (np.ones((8, 50)), {"kill": [True, False]}, TypeError, "kill"),
        (np.ones((8, 50)), {"positions": [range(7)]}, ValueError, "positions"),
        (np.ones((8, 50)), {"positions": [np.zeros(8)]}, ValueError, "positions"),
    ],
)
def test_bad_input_raises(data, options, error, message):
    with pytest.raises(error, match=message):
        sparseis.interpolate(data, **options)


def test_other_threads_run_meanwhile(gather):
    cube = np.stack([np.roll(gather, line, axis=0) for line in range(12)])
    # With so long an interval, this thread only runs again if the worker gives up the lock.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=sparseis.interpolate, args=(cube,))
        worker.start()
        turns = 0
        while worker.is_alive():
            worker.join(0.001)
            turns += 1
    finally:
        sys.setswitchinterval(interval)
    assert turns > 10


def test_ctrl_c_interrupts(tmp_path):
    rng = np.random.default_rng(0)
    np.save(tmp_path / "in.npy", rng.normal(size=(90, 90, 200)) * (rng.random((90, 90, 1)) < 0.5))
    script = (
        "import signal, threading, sparseis\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "threading.Timer(0.3, print, ['running'], {'flush': True}).start()\n"
        "sparseis.process('interpolate', 'in.npy', 'out.npy', threads=1)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in child.stderr.read()
    assert [path.name for path in tmp_path.iterdir()] == ["in.npy"]
