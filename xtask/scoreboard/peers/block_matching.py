"""Block matching, by BM3D."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..jobs.case import Case, Runs


def bm3d_true_noise(case: Case) -> Runs:
    """Section by section, and handed the noise's true spectrum."""
    vars(np).update(trapz=np.trapezoid)  # bm3d predates NumPy 2.4
    import bm3d

    scale, shape = case.data.std(), case.data.shape
    sections, noise = (
        a.reshape(-1, *shape[-2:]) / scale for a in (case.data, case.data - case.truth)
    )
    power = gaussian_filter1d((abs(np.fft.fft2(noise)) ** 2).mean((0, 1)), 8, mode="wrap")
    spectrum = np.tile(power, (sections.shape[1], 1))
    yield "", lambda: scale * np.reshape([bm3d.bm3d(s, spectrum) for s in sections], shape)
