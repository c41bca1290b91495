"""Prints the table of docs/accuracy.md: our default decoder and LibEMG, on the same protocols in one run.

Ours is also given for the subjects at even and at odd positions, counted from 0, so that a setting can be
chosen on one half and confirmed on the other. Names of sets after the folder measure only those.
"""

import sys
import tempfile
import warnings
from pathlib import Path

from glove import R2
from measures import DATA_SETS, measure_each, summary
from ours import Semg
from peer import Peer, estimate
from protocols import Contender, Figures

SEMG = Path(__file__).parent.parent / "install" / "semg_hand" / "bin" / "semg"
HEADINGS = ["measure", "LibEMG", "semg_hand", "even subjects", "odd subjects"]


def print_row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def cell(figures: Figures, measure: str) -> str:
    return f"{figures[measure]:.1f}" if measure in figures else ""


def print_data_set(data: Path, name: str) -> None:
    theirs = measure_each(data, name, Contender(Peer, estimators={R2: estimate}))
    with tempfile.TemporaryDirectory() as scratch:
        ours = measure_each(data, name, Semg(SEMG, Path(scratch)).contender())
    columns = [summary(theirs), summary(ours), summary(ours[0::2]), summary(ours[1::2])]
    for measure in ours[0]:
        print_row([measure, *(cell(figures, measure) for figures in columns)])


def main(data: Path, names: list[str]) -> None:
    # A dead channel makes LibEMG take logarithms of zero.
    warnings.simplefilter("ignore", RuntimeWarning)
    print_row(HEADINGS)
    print_row(["---"] * len(HEADINGS))
    for name in names or DATA_SETS:
        if (data / name / "dataset.yaml").is_file():
            print_data_set(data, name)
        else:
            print(f"left out `{name}`, since there is no {data / name / 'dataset.yaml'}", file=sys.stderr)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
