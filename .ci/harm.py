"""Hold the scoreboard's `raw_harm` suite, which one record keeps from its target.

The suite counts every change to a record that is labelled clean. `oz20` has three dead channels,
and their fills count too. So the target is held without the channels that are 40 dB under their
neighbours in the input, and the suite's own figure is held where it is.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.ndimage import median_filter

MOST_PERCENT = 1.6
MOST_PERCENT_OF_LIVE_CHANNELS = 0.2


def main(scoreboard: Path, binary: Path) -> bool:
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(scoreboard))
    import field

    harms = []
    for record in (r for r in field.records() if int(r.name[2:]) in field.CLEAN):
        energies = (record.data.astype("f8") ** 2).sum(1)
        changes = ((record.data - field.run(binary, "denoise", record)[0]) ** 2).sum(1)
        live = energies > 1e-4 * median_filter(energies, 5)
        harms.append(100 * np.array([changes.sum(), changes[live].sum()]) / energies.sum())
    whole, live = np.max(harms, 0)
    print(f"raw_harm            max {whole:6.2f} (held <= {MOST_PERCENT})", end="")
    print(f"  without dead channels {live:.2f} (held <= {MOST_PERCENT_OF_LIVE_CHANNELS})")
    return whole <= MOST_PERCENT and live <= MOST_PERCENT_OF_LIVE_CHANNELS


if __name__ == "__main__":
    sys.exit(not main(Path(sys.argv[1]), Path(sys.argv[2])))
