"""Writes the first inputs of each fuzz target into a folder of that name, under the folder given."""

import struct
import sys
import tempfile
from pathlib import Path

import numpy as np
from format_writers import WRITERS, write_bag

FIXTURES = Path(__file__).parent.parent / "tests" / "fixtures" / "v1"
TARGET_OF_ENDING = {".bdf": "edf", ".mat": "matlab", ".hea": "wfdb"}
TITLES = [
    "",
    "time,a,b,label\n",
    "Interval=,1 ms\nChannelTitle=,a,b,c\nRange=,5 mV,5 mV,5 N\n",
    "0.5 msec/sample\n2 channels\na\nmV\nb\nkg\n",
    "Channel 1: 'a', 20 values, engineering units: mV\n",
    "begin_time,frequency\n0,2000\ntime,a (uV),b (uV),Activity\n",
    "A,,B\nsensor mode: 1\nEMG 1 (1259Hz),ACC X (G),EMG 1 (mV),ACC X (G)\n",
    "%OpenBCI Raw EXG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz\n",
    "Devices\n1000\n,,EMG,\nFrame,Sub Frame,a,b\n,,V,V\n",
    "Label: EMG 1 Sampling frequency: 1.0e+003 Unit: V Domain Unit: s\nX[s],EMG 1,X[s],b\n",
    '# OpenSignals\n# {"a": {"sampling rate": 1000, "sensor": ["EMG"], "column": ["nSeq", "I1", "I2", "A1"]}}\n',
]


def recordings(scratch: Path) -> list[tuple[str, bytes]]:
    samples = np.random.default_rng(1).normal(0, 100, (1000, 8)).astype(np.float32)
    seeds = [("mcap", write_bag(scratch / "bag", samples[:20], [(0, "rest")]).read_bytes())]
    seeds.append(("db3", write_bag(scratch / "old", samples[:20], [(0, "rest")], storage="SQLITE3").read_bytes()))
    seeds.append(("mcap", (FIXTURES / "cued.mcap").read_bytes()[:4000]))
    for name, write in WRITERS.items():
        path = scratch / name
        # An EDF record lasts a second.
        length = 1000 if path.suffix in (".edf", ".bdf") else 20
        write(path, samples[:length], *([["rest"]] if path.suffix in (".edf", ".c3d", ".xdf") else []))
        signal = b"\xff" + (scratch / "record.dat").read_bytes() if path.suffix == ".hea" else b""
        seeds.append((TARGET_OF_ENDING.get(path.suffix, path.suffix[1:]), path.read_bytes() + signal))
    rows = "".join(f"{row / 1000},{row * 7 % 13},{row * 5 % 11}.5,{row // 9}\n" for row in range(20))
    texts = [title + rows.replace(",", "\t" if "OpenSignals" in title else ",") for title in TITLES]
    seeds += [("text", text.encode()) for text in texts]
    for row in ("09:00:00.123 -> a:{0},b:5", '{0},"[{0}, -2, 3]"', "\t".join(["{0}.000000"] * 40)):
        seeds.append(("text", "".join(row.format(at * 7 % 13) + "\n" for at in range(15)).encode()))
    return [*seeds, ("text", texts[1].replace(",", ";").replace(".", ",").encode("utf-16"))]


def others() -> list[tuple[str, bytes]]:
    """A device's first byte says how its bytes are split."""
    myo = b"".join(bytes([0x80, 21, 4, 5, 0, 0x2B + 3 * (at % 4), 0, 1, 16, *range(16)]) for at in range(8))
    return [
        ("events", b"onset,duration,end,label,repetition\n0.5,2,,rest,1\n3,,4,pinch,2\n"),
        ("pattern", b"S{subject}_*{movement}{repetition}.csv\nS1_xHC-2.CSV\n"),
        ("cyton", b"\7" + b"".join(bytes([0xA0, at, *range(30), 0xC0]) for at in range(8))),
        ("myo", b"\7" + myo),
        ("trigno", b"\7" + struct.pack("<64f", *[1e-5] * 64)),
        ("lines", b"\5hello\r\na:1.5, -3\r\n2 4\n"),
        *[("model", (FIXTURES / f"{name}.model").read_bytes()) for name in ("every_part", "yu", "nagata-iemg")],
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for number, (target, seed) in enumerate(recordings(Path(scratch)) + others()):
            folder = Path(sys.argv[1]) / target
            folder.mkdir(parents=True, exist_ok=True)
            (folder / f"seed{number}").write_bytes(seed)
