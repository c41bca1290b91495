"""Prints the table of docs/accuracy.md: our default decoder and LibEMG, on the same protocols in one run."""

import sys
import tempfile
import warnings
from pathlib import Path

from peer import Peer
from protocols import SPLITS, Semg, measure

SEMG = Path(__file__).parent.parent / "install" / "semg_hand" / "bin" / "semg"

if __name__ == "__main__":
    # A dead channel makes LibEMG take logarithms of zero.
    warnings.simplefilter("ignore", RuntimeWarning)
    data = Path(sys.argv[1])
    print("| measure | LibEMG | semg_hand |\n| --- | --- | --- |")
    for name in SPLITS:
        with tempfile.TemporaryDirectory() as scratch:
            theirs, ours = measure(data, name, Peer), measure(data, name, Semg.trainer(SEMG, Path(scratch)))
        print("\n".join(f"| {key} | {theirs[key]:.1f} | {ours[key]:.1f} |" for key in ours), flush=True)
