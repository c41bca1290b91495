"""Writes 8 channels at 1 kHz in each format, with the library that the field uses for it."""

import gzip
import shutil
import struct

import ezc3d
import h5py
import numpy as np
import openpyxl
import pyedflib
import pyxdf
import wfdb
from helpers import ROOT
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scipy import io
from scipy.io import wavfile


def write_bag(folder, samples, cues=(), compression=None, storage="MCAP"):
    types = get_typestore(Stores.ROS2_JAZZY)
    types.register(get_types_from_msg((ROOT / "msg" / "EmgFrame.msg").read_text(), "semg_hand/msg/EmgFrame"))
    frame, text = types.types["semg_hand/msg/EmgFrame"], types.types["std_msgs/msg/String"]
    header = types.types["std_msgs/msg/Header"](types.types["builtin_interfaces/msg/Time"](1, 0), "arm")
    bag = Writer(folder, version=9, storage_plugin=StoragePlugin[storage])
    if compression:
        bag.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with bag:
        raw = bag.add_connection("/left/emg/raw", frame.__msgtype__, typestore=types)
        for first in range(0, len(samples), 100):
            values = samples[first : first + 100].ravel()
            message = frame(header, 7000 + first, 1000.0, 8, values, np.zeros(0, np.uint8), 0.0, 0)
            bag.write(raw, (first + 100) * 10**6, types.serialize_cdr(message, frame.__msgtype__))
        cue = bag.add_connection("/left/emg/cue", text.__msgtype__, typestore=types)
        for milliseconds, name in cues:
            bag.write(cue, milliseconds * 10**6, types.serialize_cdr(text(name), text.__msgtype__))
    return next(path for path in folder.iterdir() if path.suffix != ".yaml")


def write_edf(path, samples, labels=()):
    headers = pyedflib.highlevel.make_signal_headers(
        [f"EMG {n}" for n in range(8)] + ["Acc X"], sample_frequency=1000, physical_min=-4000, physical_max=4000
    )
    annotations = {"annotations": [[2 * at, 2, label] for at, label in enumerate(labels)]}
    pyedflib.highlevel.write_edf(str(path), np.ascontiguousarray([*samples.T, samples[:, 0]]), headers, annotations)


def write_c3d(path, samples, labels=()):
    c3d = ezc3d.c3d()
    c3d["parameters"]["POINT"]["RATE"]["value"], c3d["parameters"]["POINT"]["LABELS"]["value"] = [100], ["wrist"]
    c3d["parameters"]["ANALOG"]["RATE"]["value"] = [1000]
    c3d["parameters"]["ANALOG"]["LABELS"]["value"] = [f"EMG{n}" for n in range(8)]
    c3d["data"]["points"], c3d["data"]["analogs"] = np.ones((4, 1, len(samples) // 10)), samples.T[None].astype(float)
    for at, label in enumerate(labels):
        c3d.add_event([0.0, 2.0 * at], label=label)
    c3d.write(str(path))


def xdf_chunk(tag, stream, content):
    return struct.pack("<BIHI", 4, len(content) + 6, tag, stream) + content


def xdf_header(stream, kind, count, rate, form):
    fields = {"name": kind, "type": kind, "channel_count": count, "nominal_srate": rate, "channel_format": form}
    return xdf_chunk(2, stream, f"<info>{''.join(f'<{k}>{v}</{k}>' for k, v in fields.items())}</info>".encode())


def xdf_samples(stream, items):
    return xdf_chunk(3, stream, struct.pack("<BI", 4, len(items)) + b"".join(items))


def xdf_stream(stream, kind, rate, stamps, samples):
    rows = [struct.pack("<Bd", 8, at) + row.astype("<f4").tobytes() for at, row in zip(stamps, samples, strict=True)]
    return xdf_header(stream, kind, samples.shape[1], rate, "float32") + xdf_samples(stream, rows)


def write_xdf(path, samples, labels=()):
    marks = [struct.pack("<BdBB", 8, 2 * at, 1, len(label)) + label.encode() for at, label in enumerate(labels)]
    markers = xdf_header(1, "Markers", 1, 0, "string") + xdf_samples(1, marks)
    signal = xdf_stream(2, "EMG", 1000, 50 + np.arange(len(samples)) / 1000, samples)
    path.write_bytes(b"XDF:" + markers + signal + xdf_chunk(4, 1, struct.pack("<dd", 0, 50)))
    assert np.array_equal(pyxdf.load_xdf(path)[0][1]["time_series"], samples)


def write_mat(path, samples, labels=(), **options):
    stimulus = np.arange(len(samples))[:, None] // 2000
    variables = {"emg": samples, "acc": np.ones((len(samples), 36)), "stimulus": stimulus * 0, "frequency": 1000}
    io.savemat(path, {**variables, "restimulus": stimulus, "rerepetition": np.sign(stimulus), "name": "x"}, **options)


def write_wfdb(path, samples, labels=(), form="16"):
    names = [f"EMG{n}" for n in range(8)]
    wfdb.wrsamp("record", 1000, ["uV"] * 8, names, samples.astype(float), fmt=[form] * 8, write_dir=str(path.parent))
    shutil.copy(path.with_name("record.hea"), path)


def write_hdf5(path, samples, **options):
    with h5py.File(path, "w", **options) as file:
        file.create_dataset("arm/signal", data=samples, compression="gzip", shuffle=True).attrs["sampling_rate"] = 1000
        file.create_dataset("glove/data", data=np.ones((len(samples), 22)), compression="gzip").attrs["fs"] = 100


def write_mat_73(path, samples):
    """As MATLAB lays it out: axes reversed, classes as attributes, and what a cell holds under `#refs#`."""
    with h5py.File(path, "w", userblock_size=512) as file:
        file["#refs#/a"] = samples.T.astype(float)
        file["trial/emg"] = np.array([[file["#refs#/a"].ref]], dtype=h5py.ref_dtype)
        file["trial/fs"] = [[1000.0]]
        for name, kind in [("#refs#/a", "double"), ("trial", "struct"), ("trial/emg", "cell"), ("trial/fs", "double")]:
            file[name].attrs["MATLAB_class"] = np.bytes_(kind)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def write_xlsx(path, samples):
    book = openpyxl.Workbook()
    book.active.append(["Subject", 7])
    sheet = book.create_sheet("Samples")
    sheet.append(["Time (s)", *(f"EMG {number}" for number in range(8))])
    for at, sample in enumerate(samples.tolist()):
        sheet.append([at / 1000, *sample])
    book.save(path)


def write_gzip(path, samples):
    with gzip.open(path, "wt") as file:
        np.savetxt(file, samples, fmt="%.9g", delimiter="\t")


WRITERS = {
    "r.edf": write_edf,
    "r.bdf": write_edf,
    "r.c3d": write_c3d,
    "r.xdf": write_xdf,
    "r.mat": write_mat,
    "packed.mat": lambda path, samples, labels=(): write_mat(path, samples, do_compression=True),
    "struct.mat": lambda path, samples: io.savemat(path, {"data": {"note": "x", "Fs": 1000, "signal": samples.T}}),
    "level4.mat": lambda path, samples: io.savemat(path, {"fs": 1000.0, "data": samples}, format="4"),
    "v73.mat": write_mat_73,
    "r.h5": write_hdf5,
    "latest.h5": lambda path, samples: write_hdf5(path, samples, libver="latest"),
    "r.npz": lambda path, samples: np.savez_compressed(path, signal=samples, fs=1000, note="x"),
    "r.xlsx": write_xlsx,
    "r.wav": lambda path, samples: wavfile.write(path, 1000, samples),
    "r.gz": write_gzip,
    "r.hea": write_wfdb,
    "twelve.hea": lambda path, samples: write_wfdb(path, samples, form="212"),
    "r.npy": np.save,
    "turned.npy": lambda path, samples: np.save(path, samples.T.astype(">f8")),
}
