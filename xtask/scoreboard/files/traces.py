"""Traces that are not plain members of one gather."""

import numpy as np

from ..product import expect
from ..segy import Keys, Traces, segy
from .desk import Checks, Desk, expect_same, expect_snr
from .shots import CHANNELS, KILLED, SHOT, cube, drop, gather, kill, take

CHECKS = Checks()


@CHECKS.add
def auxiliary_traces(desk: Desk) -> None:
    """Auxiliary traces (trid 4 to 10) pass through every job bit for bit, and do not affect the
    seismic traces."""
    data, keys = kill(gather()), SHOT | {"tracf": CHANNELS + 3, "trid": 1}
    own: Keys = {"fldr": 1, "tracf": (1, 2, 3), "offset": 0, "trid": (4, 5, 6)}
    loud = 1e3 * np.sin(np.outer(own["trid"], np.arange(250)))
    mixed = {k: np.r_[np.broadcast_to(own[k], 3), np.broadcast_to(keys[k], 48)] for k in keys}
    for verb in "interpolate", "denoise", "deconvolve":
        alone = desk.job(verb, segy(data, keys))
        out = desk.job(verb, segy(np.vstack([loud, data]), mixed))
        are_kept = np.array_equal(out.records[:3], Traces("in.sgy").records[:3])
        expect(are_kept, f"{verb} changes auxiliary traces")
        expect_snr(alone.data, out.data[3:], 60, f"{verb}, against the shot alone")


@CHECKS.add
def components(desk: Desk) -> None:
    """Each component (trid) is processed alone. A zeroed, flagged or absent trace returns with its
    component's trid."""
    for trids in (12, 13, 14), (11, 12):
        truth = np.stack([gather(seed=trid) for trid in trids], 1).reshape(-1, 250)
        tracf, trid = CHANNELS.repeat(len(trids)), np.tile(trids, 48)
        lost = zeroed, flagged, absent = [10 * len(trids), 20 * len(trids) + 1, 31 * len(trids) - 1]
        keys = {"fldr": 1, "tracf": tracf, "offset": 10 * tracf, "trid": kill(trid, flagged, 2)}
        out = desk.job("interpolate", segy(*drop(kill(truth, [zeroed, flagged]), keys, absent)))
        result = out.data[out.find({"tracf": tracf, "trid": trid})]
        for trace in lost:
            expect_snr(truth[trace], result[trace], 12, f"tracf {tracf[trace]}, trid {trid[trace]}")


@CHECKS.add
def streamers(desk: Desk) -> None:
    """Where only coordinates and offsets tell cables apart, their end traces return within 2 dB of
    a lone cable's."""
    gx, gy = np.tile(100 + 12 * np.arange(32), 3), np.repeat((-50, 0, 50), 32)
    offsets, ends = np.hypot(gx, gy), [31, 32]
    keys = {"fldr": 1, "tracf": np.arange(96) + 1, "gx": gx, "gy": gy, "offset": offsets.round()}
    truth = gather(offsets)
    out = desk.job("interpolate", segy(kill(truth, ends), keys))
    for end in ends:
        alone = desk.plain_score(*take(truth, keys, gy == gy[end]), [end % 32])
        expect_snr(truth[end], out.data[end], alone - 2, f"trace {end + 1}")


@CHECKS.add
def duplicate_traces(desk: Desk) -> None:
    """A cell that occurs twice in a cube gets a warning. Both traces stay, and holes are filled."""
    (truth, iline, xline, keys), holes = cube(), [27, 53, 54, 89]
    traces = np.sort([*np.delete(np.arange(120), holes), 15])
    data, keys = take(truth, keys | {"iline": iline, "xline": xline}, traces)
    data[16] *= 0.9
    out = desk.job("interpolate", segy(data, keys))
    expect_snr(truth[holes], out.data[out.find({"iline": iline[holes], "xline": xline[holes]})], 12)
    all_stay = len(out.data) == 121 and all((out.data == trace).all(1).any() for trace in data)
    expect(all_stay, "not all traces stay")
    expect("duplicate" in out.said.lower(), f"no word of duplicates: {out.said}")


@CHECKS.add
def lines_at_other_bytes(desk: Desk) -> None:
    """With bytes 189 and 193 zero, a cube's line numbers are found at the other usual bytes, and
    its holes are filled."""
    (truth, iline, xline, keys), holes = cube(), [15, 30, *range(60, 72), 100]
    for lines in {"iline": iline, "xline": xline}, {"9:i4": iline, "21:i4": xline}:
        out = desk.job("interpolate", segy(*drop(truth, keys | lines, holes), {"sorting": 4}))
        expect_snr(truth[holes], out.data[out.find(lines)][holes], 12)


@CHECKS.add
def stack_with_field_records(desk: Desk) -> None:
    """A stack whose cdp rises by 1 is one section, whatever is left in fldr and tracf: every absent
    cdp returns."""
    truth, holes, cdp = gather(), [7, 8, 19, 23, 32, 39], {"cdp": CHANNELS + 100}
    for keys in cdp, cdp | {"fldr": 111 + np.arange(48) // 8, "tracf": CHANNELS * 5 % 13}:
        out = desk.job("interpolate", segy(*drop(truth, keys, holes)))
        expect(len(out.data) == 48, f"{len(out.data)} traces, not 48")
        expect_snr(truth[holes], out.data[out.find(cdp)][holes], 12)


@CHECKS.add
def field_stack_with_field_records(desk: Desk) -> None:
    """Every absent cdp returns to the start of a real line, whose fldr changes every 8 traces."""
    line = Traces(desk.data.path("stacks/alaska_31_81.sgy"))
    kept = np.delete(line.records[:32], [7, 12, 16, 23], 0)
    out = desk.job("interpolate", line.head.tobytes() + kept.tobytes())
    is_whole = np.array_equal(out["cdp"], line["cdp"][:32]) and out.data.any(1).all()
    expect(is_whole, f"{len(out.data)} of 32 cdps")


@CHECKS.add
def delays(desk: Desk) -> None:
    """Traces of different delrt are aligned in true time for the job, and keep their delays. At
    most 3 dB are lost."""
    delrt = 8 * np.random.default_rng(1).integers(0, 11, 48)
    truth = gather(delays_ms=delrt)
    out = desk.job("interpolate", segy(kill(truth), SHOT | {"delrt": delrt}))
    are_kept = (out["delrt"] == delrt).all() and (kill(out.data) == kill(truth)).all()
    expect(are_kept, "live traces or delays change")
    expect_snr(truth[KILLED], out.data[KILLED], desk.plain_score(gather()) - 3)


@CHECKS.add
def weighting_factors(desk: Desk) -> None:
    """A value is its sample times 2^-N, with N at byte 169 of that trace, in input and output. At
    most 3 dB are lost."""
    truth, power = gather(), np.random.default_rng(1).integers(10, 15, 48)
    counts = kill(truth * 2.0 ** power[:, None]).round()
    out = desk.job("interpolate", segy(counts, SHOT | {"trwf": power}, {"format": 3}))
    values = out.data * 0.5 ** out["trwf"][:, None]
    expect_snr(kill(truth), kill(values), 50, "the live traces")
    expect_snr(truth[KILLED], values[KILLED], desk.plain_score(truth) - 3)


@CHECKS.add
def null_traces(desk: Desk) -> None:
    """A trace of nothing but one null value, or NaN, is filled as a zeroed one is."""
    zeroed = desk.job("interpolate", segy(kill(gather()), SHOT))
    for null in -999.25, 1e30, np.nan:
        out = desk.job("interpolate", segy(kill(gather(), value=null), SHOT))
        expect_same(zeroed.data, out.data, f"with {null}")


@CHECKS.add
def bias(desk: Desk) -> None:
    """A constant bias that differs from trace to trace costs the filled traces, less their means,
    at most 3 dB."""
    truth = gather()
    data = kill(truth + np.random.default_rng(1).uniform(-1, 1, (48, 1)).astype("f4"))
    out = desk.job("interpolate", segy(data, SHOT)).data
    expect((kill(out) == data).all(), "live traces change")
    wanted, filled = ((a - a.mean(1, keepdims=True))[KILLED] for a in (truth, out))
    expect_snr(wanted, filled, desk.plain_score(truth) - 3)
