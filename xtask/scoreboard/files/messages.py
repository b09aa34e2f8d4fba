"""Files that cannot be read, and what the command says of them."""

import re
import zipfile
from pathlib import Path

import numpy as np

from ..product import expect
from ..segy import segy
from .desk import Checks, Desk, expect_same
from .shots import CHANNELS, SHOT, gather

CHECKS = Checks()


def expect_named(desk: Desk, content: bytes, name: str) -> None:
    desk.expect_refusal(content, name)
    said = desk.run("info", np.random.default_rng(0).bytes(9999), codes=(1,)).said
    expect(not re.search(name, said, re.I), f"random bytes get the same message: {said}")


@CHECKS.add
def other_formats(desk: Desk) -> None:
    """HDF5, ZIP and a Git LFS pointer are refused with the name of their format, and are not called
    truncated."""
    superblock = b"\x89HDF\r\n\x1a\n\0\0\0\0\0\x08\x08\0".ljust(2048, b"\0")
    expect_named(desk, superblock + gather().tobytes(), "HDF5")
    with zipfile.ZipFile("archive", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in "first.sgy", "second.sgy":
            archive.writestr(name, segy(gather(), SHOT))
    expect_named(desk, Path("archive").read_bytes(), r"\bZIP\b")
    pointer = b"version https://git-lfs.github.com/spec/v1\noid sha256:%b\nsize 63120\n"
    expect_named(desk, pointer % (b"4d7a" * 16), "LFS")


@CHECKS.add
def segd(desk: Desk) -> None:
    """SEG-D is refused by name: here two general headers, one channel set and 48 traces in format
    8058."""
    blocks = [
        "0001 8058 000000000000 21 11 23 103000 13 0001 000000 40 00 00 8fff 01 01 00 00 00",
        "000001 0000 0000 0000 00 0200 0000 0003e8 00 02",
        "01 01 0000 01f4 0000 0048 10 03",
    ]
    content = b"".join(bytes.fromhex(block).ljust(32, b"\0") for block in blocks)
    for channel, trace in zip(CHANNELS, gather(), strict=True):
        content += bytes.fromhex(f"0001 01 01 {channel:04}").ljust(20, b"\0")
        content += trace.astype(">f4").tobytes()
    expect_named(desk, content, "SEG.?D")


@CHECKS.add
def lost_bytes(desk: Desk) -> None:
    """Bytes lost inside a file are blamed on that trace, not on truncation, and
    `--keep-whole-traces` gives no garbage."""
    truth, in_trace_20 = gather(), 3600 + 1240 * 19 + 500
    whole = segy(truth, SHOT)
    content = whole[:in_trace_20] + whole[in_trace_20 + 100 :]
    desk.expect_refusal(content, r"traces? (19|20|21)\b")
    kept = desk.as_npy(content, "--keep-whole-traces")
    expect_same(truth[:19], kept[:19], "the traces before the damage")
    are_true = all((truth == row).all(1).any() for row in kept)
    expect(are_true, "--keep-whole-traces gives garbage traces")


@CHECKS.add
def line_ends_in_text_header(desk: Desk) -> None:
    """A text header with CRLF after every 80 characters reads, or a message names the line ends."""
    plain = segy(gather(), SHOT)
    content = b"".join(plain[at : at + 80] + b"\r\n" for at in range(0, 3200, 80)) + plain[3200:]
    if desk.run("convert", content, "out.npy", codes=(0, 1)).code:
        desk.expect_refusal(content, r"line.?(end|break|feed)|newline|CR.?LF|carriage")
    else:
        expect_same(gather(), np.load("out.npy"))
