import numpy as np
import obspy
import pytest
import segyio

import sparseis


def test_reading_equals_segyio(survey):
    traces = sparseis.read(survey)
    with segyio.open(survey, ignore_geometry=True) as file:
        np.testing.assert_allclose(traces.data, file.trace.raw[:], atol=1e-30)
        offsets = file.attributes(segyio.su.offset)[:]
    np.testing.assert_array_equal(sparseis.headers(survey, "fldr,offset")["offset"], offsets)
    assert (traces.dt, sparseis.info(survey)["samples"]) == (0.004, 160)


@pytest.mark.parametrize(("name", "kind"), [("a.sgy", "SEGY"), ("a.su", "SU")])
def test_what_we_write_opens_in_segyio_and_obspy(tmp_path, gather, name, kind):
    path = tmp_path / name
    sparseis.write(path, np.asfortranarray(gather), 0.002)
    with (segyio if kind == "SEGY" else segyio.su).open(path, ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.trace.raw[:], gather)
    stream = obspy.read(path, kind)
    np.testing.assert_array_equal([trace.data for trace in stream], gather)
    assert stream[0].stats.delta == 0.002


def test_failures_raise_fitting_exceptions(tmp_path, survey, gather):
    with pytest.raises(FileNotFoundError):
        sparseis.read(tmp_path / "none.sgy")
    with pytest.raises(FileExistsError, match="`force`"):
        sparseis.write(survey, gather, 0.004)
    with pytest.raises(ValueError, match="`dt`"):
        sparseis.write(tmp_path / "a.sgy", gather)
    with pytest.raises(TypeError, match="metod"):
        sparseis.process("denoise", survey, tmp_path / "a.sgy", metod="auto")
    assert not list(tmp_path.iterdir())
