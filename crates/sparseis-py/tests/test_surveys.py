"""Whole files, on this machine and on a real cluster of two worker processes on loopback."""

import gzip
from functools import partial

import numpy as np
import pytest
import segyio

import sparseis
import sparseis.dask

pytestmark = pytest.mark.filterwarnings("ignore:.*no live trace")
KEYS = {"gather": "fldr", "axes": "tracf"}
FLAGS = ["--gather", "fldr", "--axes", "tracf", "--quiet"]


@pytest.mark.parametrize("job", ["interpolate", "denoise", "deconvolve"])
def test_the_bytes_are_the_commands(tmp_path, command, survey, client, job):
    command(job, survey, tmp_path / "command.sgy", *FLAGS)
    reports = []
    for process in (sparseis.process, partial(sparseis.dask.process, client)):
        reports.append(process(job, survey, tmp_path / "python.sgy", force=True, **KEYS))
        assert (tmp_path / "python.sgy").read_bytes() == (tmp_path / "command.sgy").read_bytes()
    assert reports[0] == reports[1]
    assert [len(report["parts"]) for report in reports] == [23, 23]


@pytest.mark.parametrize("last", [0.3, 1])
def test_an_exception_from_progress_leaves_no_output(tmp_path, survey, client, last):
    def stop(share):
        if share >= last:
            raise InterruptedError

    for process in (sparseis.process, partial(sparseis.dask.process, client)):
        options = {"wavelet": [-0.5, 1, -0.5], "wavelet_out": tmp_path / "w.txt", **KEYS}
        with pytest.raises(InterruptedError):
            process("deconvolve", survey, tmp_path / "out.sgy", progress=stop, **options)
        assert not list(tmp_path.iterdir())


def test_a_window_and_q_reach_the_workers(tmp_path, command, survey, client):
    flags = ["--window", "0.1,0.6", "--q", 80, "--wavelet-out", tmp_path / "a.txt"]
    command("deconvolve", survey, tmp_path / "a.sgy", *flags, *FLAGS)
    options = {"window": (0.1, 0.6), "q": 80, "wavelet_out": tmp_path / "b.txt", **KEYS}
    report = sparseis.dask.process(client, "deconvolve", survey, tmp_path / "b.sgy", **options)
    for suffix in ("sgy", "txt"):
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()
    assert report["settings"]["window"] == {"start": 25, "end": 151}


def test_neighbours_kills_and_confidence_are_the_commands(tmp_path, command, survey, client):
    rule = "fldr=2..4,tracf=7"
    flags = ["--neighbours", 1, "--kill", rule, "--confidence", tmp_path / "a.csv"]
    command("interpolate", survey, tmp_path / "a.sgy", *flags, *FLAGS)
    options = {"neighbours": 1, "kill": rule, "confidence": tmp_path / "b.csv", **KEYS}
    report = sparseis.dask.process(client, "interpolate", survey, tmp_path / "b.sgy", **options)
    for suffix in ("sgy", "csv"):
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()
    assert [change["keys"] for change in report["changes"]] == [
        {"fldr": shot, "tracf": 7} for shot in (2, 3, 4)
    ]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_noise_record_reaches_the_workers(tmp_path, monkeypatch, command, survey, client):
    noise = np.random.default_rng(0).normal(0, 0.1, (48, 64)).astype("f4")
    monkeypatch.chdir(tmp_path)
    np.save("noise.npy", noise)
    command("denoise", survey, "a.sgy", "--noise", "random", "--noise-record", "noise.npy", *FLAGS)
    for record in (noise, "noise.npy"):
        options = {"noise": "random", "noise_record": record, "force": True, **KEYS}
        report = sparseis.dask.process(client, "denoise", survey, "b.sgy", **options)
        assert (tmp_path / "a.sgy").read_bytes() == (tmp_path / "b.sgy").read_bytes()
        assert report["parts"][0]["random"]["source"] == "quiet"


def test_the_residual_is_the_commands(tmp_path, command, survey, client):
    command("denoise", survey, tmp_path / "a.sgy", "--residual", tmp_path / "a.su", *FLAGS)
    sparseis.dask.process(
        client, "denoise", survey, tmp_path / "b.sgy", residual=tmp_path / "b.su", **KEYS
    )
    assert (tmp_path / "a.su").read_bytes() == (tmp_path / "b.su").read_bytes()


@pytest.mark.parametrize(("job", "source"), [("deblend", "blended"), ("demultiple", "midpoint")])
def test_separations_are_the_commands(tmp_path, command, client, job, source):
    command("demo", tmp_path)
    source, times = tmp_path / f"{source}.sgy", tmp_path / "times.txt"
    options, flags = ({"times": times}, ["--times", times]) if job == "deblend" else ({}, [])
    command(job, source, tmp_path / "a.sgy", "--residual", tmp_path / "a.su", *flags)
    options["residual"] = tmp_path / "b.su"
    sparseis.dask.process(client, job, source, tmp_path / "b.sgy", **options)
    for suffix in ("sgy", "su"):
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()


def test_gzip_in_and_little_endian_out_are_the_commands(tmp_path, command, survey, client):
    packed = tmp_path / "in.sgy.gz"
    packed.write_bytes(gzip.compress(survey.read_bytes()))
    command("interpolate", survey, tmp_path / "a.sgy", "--out-byte-order", "little", *FLAGS)
    options = {"out_byte_order": "little", **KEYS}
    sparseis.dask.process(client, "interpolate", packed, tmp_path / "b.sgy", **options)
    assert (tmp_path / "a.sgy").read_bytes() == (tmp_path / "b.sgy").read_bytes()


def test_regularize_gives_the_commands_bytes_and_segyio_opens_them(tmp_path, command, client):
    source, spec = tmp_path / "in.sgy", segyio.spec()
    spec.format, spec.samples, spec.tracecount = 5, 4.0 * np.arange(48), 26 * 6
    with segyio.create(source, spec) as file:
        for index, (y, x) in enumerate(np.ndindex(6, 26)):
            east, north = 1000 + 20 * x + index**2 % 5, 2000 + 20 * y + index**2 % 3
            file.header[index] = {segyio.su.cdpx: east, segyio.su.cdpy: north}
            file.trace[index] = np.sin(0.6 * np.arange(48) - 0.01 * east, dtype="f4")
    names = [tmp_path / f"{name}.sgy" for name in ("command", "here", "cluster")]
    command("regularize", source, names[0], "--bin", "20")
    sparseis.process("regularize", source, names[1], bin=20)
    report = sparseis.dask.process(client, "regularize", source, names[2], bin=20)
    assert report["patches"] > 1
    assert names[0].read_bytes() == names[1].read_bytes() == names[2].read_bytes()
    with segyio.open(names[0]) as file:
        assert segyio.tools.cube(file).shape == (6, 26, 48)
