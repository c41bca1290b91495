"""Recording to MCAP, read by `rosbags` and `mcap`; and bags that `rosbags` wrote, read by us."""

import subprocess

import numpy as np
import pytest
from format_writers import write_bag
from graph import NODES, PATIENCE_S, ros_arguments
from helpers import SEMG, load, predict, semg, semg_json
from mcap.reader import make_reader
from rosbags.highlevel import AnyReader
from semg_hand.msg import EmgFrame
from std_msgs.msg import String


def recorded(path):
    """The messages of each topic as `rosbags` reads them, which `mcap` must count alike."""
    topics = {}
    with AnyReader([path]) as bag:
        for connection, _, data in bag.messages():
            topics.setdefault(connection.topic, []).append(bag.deserialize(data, connection.msgtype))
    with path.open("rb") as file:
        assert len(list(make_reader(file, validate_crcs=True).iter_messages())) == sum(map(len, topics.values()))
    return topics


def test_a_cued_session_is_recorded_whole_and_trains(ros, tmp_path, recording):
    path, frames = tmp_path / "session.mcap", ros.listen(EmgFrame, "emg/raw")
    driver = ros.start("driver", record__path=path, frame_ms=10)
    cues = ros.publisher(String, "emg/cue")
    script = ["rest", "pinch", "redo", "hand_close", "rest", "hand_close", ""]
    for cue in script:
        cues.publish(String(data=cue))
        count = len(frames) + (20 if cue in ("redo", "") else 110)
        ros.until(lambda count=count: len(frames) > count)
    driver.terminate()
    assert driver.wait(PATIENCE_S) == 0
    topics = recorded(path)
    assert [message.data for message in topics["/emg/cue"]] == script
    assert [frame.first_sample for frame in topics["/emg/raw"]] == list(range(0, 10 * len(topics["/emg/raw"]), 10))
    assert all(np.array_equal(topics["/emg/raw"][frame.first_sample // 10].samples, frame.samples) for frame in frames)
    assert set(semg_json("train", path, "-o", tmp_path / "model")["movements"]) == {"rest", "hand_close"}
    assert [predict(tmp_path / "model", recording)[at]["movement"] for at in (30, 70)] == ["rest", "hand_close"]
    before = path.read_bytes()
    assert "never replaces" in ros.refusal("driver", record__path=path)
    assert path.read_bytes() == before


def test_after_kill_9_all_but_the_last_second_opens(ros, tmp_path):
    frames = ros.listen(EmgFrame, "emg/raw")
    driver = ros.start("driver", record__path=tmp_path, frame_ms=10)
    ros.until(lambda: len(frames) > 250)
    driver.kill()
    driver.wait()
    (path,) = tmp_path.glob("*.mcap")
    samples = semg_json("inspect", path)["samples"]
    assert samples == 10 * len(recorded(path)["/emg/raw"]) > frames[-1].first_sample - 1000
    path.write_bytes(path.read_bytes()[:-1000])
    assert samples - 50 < semg_json("inspect", path)["samples"] < samples


def test_on_a_full_disk_the_bag_opens_and_the_signal_goes_on(ros, tmp_path):
    path, frames = tmp_path / "full.mcap", ros.listen(EmgFrame, "emg/raw")
    # A limit on a file's size fails a write just as a full disk does. DDS's shared memory is a smaller file.
    parameters = ros_arguments({"record__path": path, "simulator__channels": 128, "frame_ms": 10})
    ros.run("prlimit", "--fsize=1500000", NODES / "driver", "--ros-args", *parameters)
    ros.says("driver", "recording has stopped")
    count = len(frames)
    ros.until(lambda: len(frames) > count + 50)
    assert semg_json("inspect", path)["samples"] == 10 * len(recorded(path)["/emg/raw"]) > 1_500_000 / 512 - 1000


@pytest.mark.parametrize(
    ("storage", "compression"),
    [
        ("MCAP", None),
        ("MCAP", "STORAGE"),
        ("MCAP", "FILE"),
        ("SQLITE3", None),
        ("SQLITE3", "FILE"),
        ("SQLITE3", "MESSAGE"),
    ],
)
def test_a_bag_that_rosbags_wrote_opens_here(tmp_path, model, recording, storage, compression):
    cues = [(0, "rest"), (2030, "hand_close"), (4000, "")]
    path = write_bag(tmp_path / "bag", load(recording), cues, compression, storage)
    assert predict(model, path) == predict(model, path.parent) == predict(model, recording)
    assert len(list(path.parent.iterdir())) == 2
    (tmp_path / "dataset.yaml").write_text(f"files: bag/*{path.suffix}")
    assert [movement["seconds"] for movement in semg_json("inspect", tmp_path)["movements"]] == [1.97, 2.03]
    semg("train", path.parent, "-o", tmp_path / "model")
    whole, random = path.read_bytes(), np.random.default_rng(1)
    for _ in range(150):
        damaged = bytearray(whole)
        for at in random.integers(1500, size=3):
            damaged[at] = random.choice([0, 255, 127, random.integers(256)])
        path.write_bytes(damaged)
        done = subprocess.run([SEMG, "inspect", path], capture_output=True, timeout=60)
        assert done.returncode in (0, 1), done.stderr


def test_predict_streams_a_bag_in_flat_memory(tmp_path, model, recording):
    path = write_bag(tmp_path / "bag", np.tile(load(recording), (300, 1)))
    done = subprocess.run(
        ["prlimit", f"--data={40 << 20}", SEMG, "predict", model, path], capture_output=True, check=True
    )
    assert (path.stat().st_size > 57e6, done.stdout.count(b"\n")) == (True, 1 + 300 * 120 - 3)


def test_a_chunk_that_its_records_overrun_is_read_with_a_warning(tmp_path, recording):
    whole = bytearray(write_bag(tmp_path / "bag", load(recording), [(0, "rest")]).read_bytes())
    at = 8
    while whole[at] != 6:
        at += 9 + int.from_bytes(whole[at + 1 : at + 9], "little")
    # After the chunk's times, size, checksum and empty name of a compression comes the length of its records.
    whole[at + 41 : at + 49] = (20).to_bytes(8, "little")
    (tmp_path / "bag.mcap").write_bytes(whole)
    done = semg("inspect", tmp_path / "bag.mcap")
    assert "6000 samples" in done.stdout
    assert "read as far as it goes" in done.stderr
