"""The guard, `ignore`, the wake gesture and adaptation, through `semg` and through the real nodes."""

import itertools
import shutil

import numpy as np
import pytest
from helpers import ROOT, load, predict, refusal, save, semg, semg_json
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from semg_hand.msg import EmgFrame, Intent
from std_msgs.msg import Bool
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory

MYO_HZ = 200.0
STILL = ("rest", "hold")
SHIFT_MOVEMENTS = ["hand_close", "hand_open", "rest", "wrist_extension", "wrist_flexion"]
LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
V1 = ROOT / "tests" / "fixtures" / "v1"


def moving_share(commands):
    return np.mean([command not in STILL for command in commands])


def commands_of(rows):
    return [row["command"] for row in rows]


@pytest.fixture(scope="module")
def turned(data, tmp_path_factory):
    """A real arm's model, a stream from after its band was turned, and what each window of that means."""
    folder = tmp_path_factory.mktemp("turned")
    semg("train", data / "shift", "--where", "subject=2", "--where", "session=training", "-o", folder / "model")
    trial = data / "shift" / "subject2" / "trial_2"
    codes = list(range(5)) * 2
    parts = [load(trial / f"R_{at // 5}_C_{code}.csv") for at, code in enumerate(codes)]
    meant = np.repeat([SHIFT_MOVEMENTS[code] for code in codes], [len(part) for part in parts])
    return folder / "model", save(folder / "stream.csv", np.vstack(parts)), meant[39::10]


@pytest.fixture(scope="module")
def everyday(data, tmp_path_factory):
    """Ten repetitions of one person's gestures and snap, and 20 s of each activity as `ignore`."""
    folder = tmp_path_factory.mktemp("everyday")
    person = data / "everyday" / "S1"
    gestures = {1: "wrist_extension", 3: "wrist_flexion", 4: "hand_close", 5: "hand_open", 7: "snap", 9: "rest"}
    for (code, name), repetition in itertools.product(gestures.items(), range(10)):
        shutil.copy(person / "day1" / f"R_{repetition}_C_{code}_EMG.csv", folder / f"{repetition}-{name}.csv")
    for number, activity in enumerate(sorted((person / "activities").iterdir())):
        save(folder / f"{number}-ignore.csv", load(activity)[:4000])
    settings = 'sample_rate_hz: 200\nmains_hz: 60\nelectrodes: ring\nfiles: "{repetition}-{movement}.csv"\n'
    (folder / "dataset.yaml").write_text(settings)
    return folder, person


def joined(person, *codes):
    return np.vstack([load(person / "day1" / f"R_{10 + at}_C_{code}_EMG.csv") for at, code in enumerate(codes)])


class Chain:
    """The preprocessor, the classifier and the commander, fed as by a lab's own driver."""

    def __init__(self, ros, model, **parameters):
        self.ros = ros
        for name in ("preprocessor", "classifier", "joint_commander"):
            ros.start(name, model=model, estimate_clock_offset=False, **parameters)
        self.intents = ros.listen(Intent, "emg/intent")
        self.trajectories = ros.listen(JointTrajectory, "hand/joint_trajectory")
        self.raw = ros.publisher(EmgFrame, "emg/raw")
        # Every channel of this window is flat, so nothing is learned from it.
        self.first = ros.warm_up(self.raw, self.intents, np.zeros((40, 8)), MYO_HZ)

    def play(self, samples):
        """Sends frames of uneven sizes, faster than they were taken, and gives their intents."""
        first = self.first
        self.first += 2 * len(samples)
        ends = np.cumsum(np.resize([7, 1, 23, 10], len(samples)))
        frames = itertools.pairwise([0, *ends[ends < len(samples)], len(samples)])

        def send():
            for start, end in itertools.islice(frames, 1):
                self.raw.publish(self.ros.frame(first + int(start), samples[start:end], MYO_HZ))

        def decided():
            return [intent for intent in self.intents if intent.last_sample >= first]

        windows = (len(samples) - 40) // 10 + 1
        self.ros.until(lambda: len(decided()) == windows, "every decision", send, every_s=0.01)
        return decided()

    def set(self, name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return self.ros.call(SetParameters, "/classifier/set_parameters", parameters=parameters).results[0]

    def has_moved(self):
        return any(any(trajectory.points[-1].positions) for trajectory in self.trajectories)


def test_caution_trades_stillness_against_readiness(data, tmp_path):
    taught = ("--where", "movement=rest,hand_close,hand_open,pinch", "--where", "session=train")
    semg("train", data / "3dc", "--where", "subject=1", *taught, "-o", tmp_path / "model")
    flexion = data / "3dc" / "Participant1" / "test" / "EMG" / "3dc_EMG_gesture_0_2.txt"
    rows = [predict(tmp_path / "model", flexion, "--caution", caution) for caution in (0, 0.5, 1)]
    unguarded, usual, cautious = (moving_share(commands_of(one)) for one in rows)
    assert unguarded > 0.3
    assert cautious <= usual < 0.1
    assert [row["movement"] for row in rows[0]] == [row["movement"] for row in rows[2]]
    assert "expected 0 to 1" in refusal("predict", tmp_path / "model", flexion, "--caution", 2)


def test_a_model_of_the_first_format_says_why_it_cannot_adapt():
    assert "train it again" in refusal("predict", V1 / "default.model", V1 / "simulated.csv", "--adapt")


def test_adapting_is_saved_and_undone(turned, tmp_path):
    model, stream, meant = turned

    def accuracy(path, *options):
        return np.mean([row["movement"] for row in predict(path, stream, *options)] == meant)

    assert accuracy(model) < 0.8
    assert accuracy(model, "--adapt", "--save", tmp_path / "adapted") > 0.88
    assert accuracy(tmp_path / "adapted") > 0.88
    assert abs(semg_json("inspect", tmp_path / "adapted")["adaptation"]["turn_deg"]) == 45
    semg("unadapt", tmp_path / "adapted", "-o", tmp_path / "undone")
    assert (tmp_path / "undone").read_bytes() == model.read_bytes()
    assert "not overwritten" in refusal("predict", model, stream, "--adapt", "--save", stream)


@pytest.mark.parametrize("degrees", [22.5, -90.0])
def test_a_simulated_ring_is_found_also_between_two_electrodes(model, tmp_path, degrees):
    semg("simulate", "-o", tmp_path / "set", "--seconds", 1, "--sessions", 2, f"--rotation={degrees}")
    files = sorted((tmp_path / "set" / "subject1" / "session2").glob("*_repetition1.csv"))
    stream = save(tmp_path / "stream.csv", np.vstack([load(path) for path in files]))
    predict(model, stream, "--adapt", "--save", tmp_path / "adapted")
    assert semg_json("inspect", tmp_path / "adapted")["adaptation"]["turn_deg"] == degrees


def test_nothing_is_learned_from_rest_noise_or_with_a_dead_channel(data, turned, tmp_path):
    model = turned[0]
    training = data / "shift" / "subject2" / "training"
    fist = load(training / "R_0_C_0.csv")
    streams = {
        "a fist": fist,
        "rest": load(training / "R_1_C_2.csv")[200:],
        "noise": np.random.default_rng(0).normal(0, fist.std(), (2000, 8)) * np.resize([2, 0.3], 8),
        "a dead channel": fist * (np.arange(8) != 3),
    }
    for name, samples in streams.items():
        predict(model, save(tmp_path / "stream.csv", samples), "--adapt", "--save", tmp_path / "adapted")
        learned = semg_json("inspect", tmp_path / "adapted")["adaptation"]
        assert (learned["learned_s"] > 0, learned["turn_deg"]) == (name == "a fist", 0), name


def test_the_hand_follows_a_turned_band_as_predict_does(ros, turned, tmp_path):
    model, stream, meant = turned
    chain = Chain(ros, model, adapt=True, adapted_model=tmp_path / "adapted")
    ros.enable()
    commands = [intent.command for intent in chain.play(load(stream))]
    assert commands == commands_of(predict(model, stream, "--adapt"))
    assert np.mean(commands == meant) > 0.75
    assert chain.has_moved()

    assert chain.set("caution", 0.8).successful
    ros.until(lambda: ros.values("classifier")["caution"] == "0.8", "the new caution")
    assert abs(float(ros.values("classifier")["turn_deg"])) == 45
    assert ros.call(Trigger, "/emg/save_adaptation").success
    assert semg_json("inspect", tmp_path / "adapted")["adaptation"]["learned_s"] > 0
    assert ros.call(Trigger, "/emg/undo_adaptation").success
    ros.until(lambda: ros.values("classifier")["turn_deg"] == "0", "the turn to be undone")


def test_the_hand_stays_still_while_its_wearer_types(ros, everyday, tmp_path):
    folder, person = everyday
    assert "brief" in semg("train", folder, "-o", tmp_path / "model").stderr
    chain = Chain(ros, tmp_path / "model")
    ros.enable()
    intents = chain.play(load(person / "activities" / "type.csv")[6000:10000])
    assert "ignore" in {intent.movement for intent in intents}
    assert moving_share(intent.command for intent in intents) == 0
    assert chain.trajectories
    assert not chain.has_moved()
    assert any("`ignore`" in status.message for status in ros.statuses("classifier"))


def test_a_snap_wakes_the_decoder_but_never_enables_the_hand(ros, everyday, tmp_path):
    folder, person = everyday
    model = tmp_path / "model"
    assert "did you mean `snap`" in refusal("train", folder, "--wake", "snapp", "-o", model)
    semg("train", folder, "--wake", "snap", "-o", model)
    fist, snap, rest = 4, 7, 9
    samples = joined(person, fist, rest, snap, rest, fist, rest, snap, rest, fist)
    rows = predict(model, save(tmp_path / "stream.csv", samples))
    assert [awake for awake, _ in itertools.groupby(row["awake"] for row in rows)] == ["0", "1", "0"]
    assert {row["command"] for row in rows if row["awake"] == "0"} == {"hold"}
    assert "hand_close" in commands_of(rows)
    assert "snap" not in commands_of(rows)

    awake = ros.listen(Bool, "emg/awake", LATCHED)
    chain = Chain(ros, model)
    ros.until(lambda: awake, "word that it is asleep")
    assert [intent.command for intent in chain.play(samples)] == commands_of(rows)
    ros.until(lambda: [message.data for message in awake] == [False, True, False], "both toggles")
    assert ros.values("joint_commander")["enabled"] == "false"
    assert not chain.trajectories


def test_a_gesture_that_is_held_toggles_once_however_long_it_lasts(simulated, tmp_path):
    semg("train", simulated, "--where", "repetition=1,2,3,4,5", "--wake", "hand_close", "-o", tmp_path / "model")
    session = simulated / "subject1" / "session1"
    parts = [load(session / f"movement{number}_repetition6.csv") for number in (1, 3, 3, 1, 4)]
    rows = predict(tmp_path / "model", save(tmp_path / "stream.csv", np.vstack(parts)))
    assert [awake for awake, _ in itertools.groupby(row["awake"] for row in rows)] == ["0", "1"]
    assert "hand_close" not in commands_of(rows)
    assert "pinch" in commands_of(rows)


def test_evaluate_adapts_across_sessions(data):
    split = ("--where", "subject=2", "--train", "session=training", "--test", "session=trial_2,trial_3")
    fixed = semg_json("evaluate", data / "shift", *split)
    adapted = semg_json("evaluate", data / "shift", *split, "--adapt")
    assert fixed["accuracy"] < 0.8
    assert adapted["accuracy"] > 0.88
    assert [session["session"] for session in adapted["sessions"]] == ["trial_2", "trial_3"]


def test_evaluate_measures_what_must_move_nothing(everyday):
    folder, _ = everyday
    shown = semg_json("evaluate", folder, "--folds", 2)
    unshown = semg_json("evaluate", folder, "--folds", 2, "--untaught", "ignore,snap")
    unguarded = semg_json("evaluate", folder, "--folds", 2, "--untaught", "ignore,snap", "--caution", 0)
    assert shown["untaught_moving"] is None
    assert shown["caught"] > 0.8
    assert shown["ignore_moving"] < unshown["ignore_moving"] < unguarded["ignore_moving"]
    assert unshown["untaught_moving"] < unguarded["untaught_moving"]
    assert "snap" not in unshown["confusion"]["movements"]
    assert "untaught movements move the hand" in semg("evaluate", folder, "--folds", 2, "--untaught", "snap").stdout
    assert "did you mean `snap`" in refusal("evaluate", folder, "--folds", 2, "--untaught", "snapp")
