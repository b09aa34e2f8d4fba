"""What the SEG-Y standard and SU prescribe, and what replacing a file must keep."""

import re
from pathlib import Path

import numpy as np

from ..product import expect
from ..segy import Keys, Traces, segy, su
from .desk import Checks, Desk, expect_same, expect_snr
from .shots import CHANNELS, OFFSETS, SHOT, cube, drop, gather, kill

CHECKS = Checks()
REVISION_2: Keys = {"major": 2, "mark": 0x01020304}
# Its bytes run on from the standard header's 240.
EXTENSION_1: Keys = {"397:u2": 1, "473:S8": b"SEG00001"}


@CHECKS.add
def survey_type(desk: Desk) -> None:
    """Revision 2.0 counts trace header extensions in bytes 3507-3510. In 2.1 the last two are the
    survey type."""
    truth, new = gather(10 * np.arange(74)), {"minor": 1, "3509:u2": 1}
    for count, binary in (1, {"3507:u4": 1}), (1, new | {"3507:u2": 1}), (0, new):
        content = segy(truth, EXTENSION_1 if count else {}, REVISION_2 | binary, 240 + 240 * count)
        expect_same(truth, desk.as_npy(content), f"with {binary}")


@CHECKS.add
def su_floats_are_no_lines(desk: Desk) -> None:
    """SU's floats d2 and f2 (bytes 189, 193) give no grid, but the lines that an NPY cube puts
    there still do."""
    np.save("cube.npy", cube()[0].reshape(10, 12, -1))
    desk.run("convert", Path("cube.npy").read_bytes(), "cube.su", "--dt", "0.004", source="in.npy")
    kept = np.delete(Traces("cube.su").records, range(60, 72), 0)
    out = desk.job("interpolate", kept.tobytes(), source="in.su")
    expect_snr(cube()[0], out.data, 20, "the cube")
    keys = {"cdp": CHANNELS, "181:f4": 0.004, "189:f4": 16, "193:f4": 752 + 16 * CHANNELS}
    out = desk.job("interpolate", su(kill(gather()), keys), source="in.su")
    expect_snr(gather(), out.data, 20, "the section")
    expect(not re.search("axes.*[ix]line", out.said), f"the floats are taken for lines: {out.said}")


@CHECKS.add
def su_fields_swap(desk: Desk) -> None:
    """In the other byte order SU's d1, f1, d2, f2, ungpow, unscale, ntr and mark keep their
    values."""
    own = {f"{181 + 4 * index}:f4": 1.1 + index for index in range(6)} | {"205:i4": 48, "209:i2": 1}
    content = su(gather(), SHOT | own)
    out = desk.job("convert", content, "--out-byte-order", "little", source="in.su", order="<")
    for key, value in own.items():
        expect(np.allclose(out[key], value), f"{key} is {out[key][0]:.4g}, not {value}")
    expect_same(gather(), out.data)


@CHECKS.add
def ensemble_sizes(desk: Desk) -> None:
    """After traces are created, the traces per ensemble (byte 3213) and the fold of cdp gathers
    (3227) are true."""
    number, channel = np.indices((2, 24)).reshape(2, -1) + 1
    shots = {"fldr": number, "tracf": channel}, 1, ["ensemble"]
    midpoints = {"cdp": number}, 2, ["ensemble", "fold"]
    for keys, sorting, counts in shots, midpoints:
        binary = {"sorting": sorting} | dict.fromkeys(counts, 24)
        content = segy(gather(20 * channel), keys | {"offset": 20 * channel}, binary)
        out = desk.job("interpolate", content, "--upsample", "2")
        for key in counts:
            count = out.binary(key)
            expect(2 * count == len(out.data) == 94, f"{key} is {count} for 2 gathers of 47")


@CHECKS.add
def extension_keys(desk: Desk) -> None:
    """Extension 1's record number and coordinates override the standard header's, and a created
    trace gets its own."""
    shot, tracf = np.indices((2, 24)).reshape(2, -1) + 1
    truth, lost = np.vstack([gather(OFFSETS[:24], seed) for seed in (1, 2)]), [9, 37]
    record, x = "257:i8", "353:f8"
    keys = EXTENSION_1 | {"tracf": tracf, "scalco": 1}
    keys |= {record: 5_000_000_000 + shot, x: 500_000.125 + 10 * tracf}
    content = segy(*drop(truth, keys, lost), REVISION_2 | {"3507:u4": 1}, header=480)
    out = desk.job("interpolate", content, header=480)
    found = out.find({record: keys[record], "tracf": tracf})
    expect_snr(truth[lost], out.data[found][lost], 12)
    are_right = abs(out[x][found] - keys[x]).max() < 1e-3 and (out["473:S8"] == b"SEG00001").all()
    expect(are_right, "wrong extensions")


@CHECKS.add
def extension_interval(desk: Desk) -> None:
    """Extension 1's interval (its bytes 145-152, in microseconds) overrides the whole number in the
    other headers."""
    keys = SHOT | EXTENSION_1 | {"dt": 62, "385:f8": 62.5}
    content = segy(gather(), keys, REVISION_2 | {"3507:u4": 1, "fixed": 0}, header=480)
    desk.expect_info(content, 48, 250, 62.5e-6)


@CHECKS.add
def several_lengths(desk: Desk) -> None:
    """With the fixed-length flag 0, traces may differ in length. An NPY pads them with zeros, and a
    copy is exact."""
    lengths = 250 - 25 * (np.arange(48) % 3)
    truth = gather() * (np.arange(250) < lengths[:, None])
    traces = [trace[:length] for trace, length in zip(truth, lengths, strict=True)]
    content = segy(traces, SHOT, {"fixed": 0})
    expect_same(truth, desk.as_npy(content))
    desk.run("convert", content, "copy.sgy")
    expect(Path("copy.sgy").read_bytes() == content, "the copy differs")


@CHECKS.add
def degrees_minutes_seconds(desk: Desk) -> None:
    """Coordinates of counit 4 are DDDMMSS. A created trace lies midway in angle, also where the
    minute changes."""
    minutes, seconds = np.divmod(10 * 3600 + 30 * 60 + 0.5 * (CHANNELS - 21), 60)
    coded = np.round((minutes // 60 * 10_000 + minutes % 60 * 100 + seconds) * 100)
    keys = SHOT | {"counit": 4, "scalco": -100, "gx": coded}
    out = desk.job("interpolate", segy(*drop(gather(), keys, 20)))
    created = out["gx"][out.find({"tracf": CHANNELS})[20]]
    expect(created == coded[20], f"gx is {created}, not {coded[20]:.0f}")


def expect_little_endian(desk: Desk, verb: str) -> None:
    content = segy(kill(gather()), SHOT)
    big = desk.job(verb, content)
    out = desk.job(verb, content, "--out-byte-order", "little", order="<")
    found = {key: out.binary(key) for key in REVISION_2}
    is_right = found == REVISION_2 and np.array_equal(out["offset"], big["offset"])
    expect(is_right, f"{verb} writes {found}")
    expect_same(big.data, out.data)


@CHECKS.add
def little_endian_copy(desk: Desk) -> None:
    """Little-endian SEG-Y exists only from revision 2 on, so the output says 2, and has the mark at
    bytes 3297-3300."""
    expect_little_endian(desk, "convert")


@CHECKS.add
def little_endian_jobs(desk: Desk) -> None:
    """The jobs take `--out-byte-order`, as `convert` does."""
    for verb in "interpolate", "denoise", "deconvolve":
        expect_little_endian(desk, verb)


@CHECKS.add
def force_keeps_permissions(desk: Desk) -> None:
    """A file that `--force` replaces keeps its permission bits."""
    Path("out.sgy").touch(0o600)
    expect_same(gather(), desk.job("convert", segy(gather(), SHOT)).data)
    mode = Path("out.sgy").stat().st_mode & 0o777
    expect(mode == 0o600, f"mode 600 becomes {mode:o}")


@CHECKS.add
def force_follows_links(desk: Desk) -> None:
    """`--force` onto a symbolic link writes to its target, whether or not that exists yet, and the
    link stays."""
    Path("out.sgy").symlink_to("target.sgy")
    for seed, target in enumerate(["an absent", "an existing"]):
        expect_same(gather(seed=seed), desk.job("convert", segy(gather(seed=seed), SHOT)).data)
        expect(Path("out.sgy").is_symlink(), f"the link to {target} target is replaced")
