"""Compressed files, SEG-2, and floats of another kind than their label."""

import gzip
import struct

import numpy as np

from ..product import expect
from ..segy import Traces, ibm, segy, su
from ..signals import snr
from .desk import Checks, Desk, expect_same, expect_snr
from .shots import CHANNELS, KILLED, SHOT, drop, gather

CHECKS = Checks()


@CHECKS.add
def gzipped(desk: Desk) -> None:
    """SEG-Y and SU that gzip has compressed read as the plain files do."""
    for source, content in ("in.sgy.gz", segy(gather(), SHOT)), ("in.su.gz", su(gather(), SHOT)):
        expect_same(gather(), desk.as_npy(gzip.compress(content), source=source))
    content = gzip.compress(segy(*drop(gather(), SHOT, KILLED)))
    desk.run("interpolate", content, "filled.sgy", source="in.sgy.gz")
    expect_snr(gather(), Traces("filled.sgy").data, 20)


def seg2_strings(**values: object) -> bytes:
    texts = [f"{name} {value}\0".encode() for name, value in values.items()]
    block = b"".join(struct.pack("<H", len(text) + 2) + text for text in texts)
    return block + bytes(2 + -(len(block) + 2) % 4)


def expect_seg2(
    desk: Desk, content: bytes, truth: np.ndarray, dt: float, offsets: np.ndarray, delay: int
) -> None:
    desk.expect_info(content, len(truth), truth.shape[1], dt, "in.dat")
    expect_same(truth, desk.as_npy(content, source="in.dat"))
    desk.run("convert", content, "out.sgy", "--out-byte-order", "big", source="in.dat")
    out = Traces("out.sgy")
    fault = f"the offsets start {out['offset'][:3]}, not {offsets[:3]}"
    expect(np.array_equal(out["offset"], offsets), fault)
    expect((out["delrt"] == delay).all(), f"delrt is {out['delrt'][0]}, not {delay}")


@CHECKS.add
def seg2(desk: Desk) -> None:
    """SEG-2 reads as samples times DESCALING_FACTOR, with its interval, its delay, and the offset
    from source to receiver."""
    factors, blocks = 1e-4 * (1 + CHANNELS % 3), []
    counts = (gather() / factors[:, None]).round().astype("<i4")
    for channel, factor, trace in zip(CHANNELS, factors, counts, strict=True):
        text = seg2_strings(
            CHANNEL_NUMBER=channel,
            DELAY=0.02,
            DESCALING_FACTOR=f"{factor:E}",
            RECEIVER_LOCATION=f"{3 * channel:.2f}",
            SAMPLE_INTERVAL=0.00025,
            SOURCE_LOCATION="31.00",
        )
        head = struct.pack("<HHIIB19x", 0x4422, 32 + len(text), trace.nbytes, len(trace), 2)
        blocks.append(head + text + trace.tobytes())
    head = struct.pack("<4HB2sB2s18x", 0x3A55, 1, 4 * 48, 48, 1, b"\0", 1, b"\n")
    text = seg2_strings(TRACE_SORT="AS_ACQUIRED", UNITS="METERS")
    pointers = np.cumsum([32 + 4 * 48 + len(text), *map(len, blocks[:-1])]).astype("<u4")
    content = b"".join([head, pointers.tobytes(), text, *blocks])
    expect_seg2(desk, content, counts * factors[:, None], 0.00025, 3 * CHANNELS - 31, 20)


@CHECKS.add
def field_seg2(desk: Desk) -> None:
    """A seismograph's own SEG-2 file of floats reads. Its STACK count does not divide the
    samples."""
    content = desk.data.path("raw/refrapy_2003.dat").read_bytes()
    stored = np.frombuffer(content, "<f4", offset=4580).reshape(24, -1)[:, -16000:]
    expect_seg2(desk, content, 1.6985e-4 * stored, 0.000125, 4 * np.arange(24) - 46, 0)


@CHECKS.add
def mislabelled_floats(desk: Desk) -> None:
    """IEEE floats with the format code of IBM's read right, or a message names their kind and
    `--sample-type`."""
    ieee = segy(gather(), SHOT)
    for content in segy(ibm(gather()), SHOT, {"format": 1}), ieee:
        said = desk.run("convert", content, "out.npy", "--force").said
        is_trusted = snr(gather(), np.load("out.npy")) > 90 and "--sample-type" not in said
        expect(is_trusted, "a true label is doubted")
    done = desk.run("convert", ieee[:3225] + b"\1" + ieee[3226:], "found.npy", codes=(0, 1))
    is_right = done.code == 0 and snr(gather(), np.load("found.npy")) > 90
    is_named = "IEEE" in done.said.upper() and "--sample-type" in done.said
    expect(is_right or is_named, f"wrong values: {done.said!r}")
