"""Hand profiles, the built-in hand's model files, and exported motion, each read by a program that is not ours."""

import os
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from hand_geometry import DIGITS, Body
from helpers import ROOT, needs, predict, refusal, semg, semg_json

# Each with the number of its joints.
REAL_HANDS = {
    "allegro": 16,
    "leap": 16,
    "schunk_svh": 9,
    "inspire_rh56": 6,
    "qb_softhand": 1,
    "exo_glove": 5,
}
# By the makers' URDFs, these left joints mirror the right ones at: offset - the right angle.
MIRROR_OFFSETS = {
    "allegro": {"joint_12_0": 0, "joint_13_0": np.pi, "joint_14_0": 0, "joint_15_0": 0},
    "leap": {"12": 0, "13": 0},
}
SDF_CHECK = """
#include <iostream>
#include <sdf/sdf.hh>
int main(int, char** arguments) {
  sdf::Root root;
  auto errors = root.Load(arguments[1]);
  for (auto& error : errors) std::cerr << error << "\\n";
  std::cout << (root.Model() ? root.Model()->JointCount() : root.WorldCount());
  return errors.size();
}
"""


def poses_of(hand):
    found = semg_json("hand", "check", hand)
    names = [joint["name"] for joint in found["joints"]]
    return {
        movement: {name: value for name, value in zip(names, pose, strict=True) if value is not None}
        for movement, pose in found["poses"].items()
    }


def test_every_built_in_hand_is_listed_opens_and_closes():
    hands = {hand["name"]: hand for hand in semg_json("hand")}
    counts = {"right": 23, "left": 23, "right_cyberglove": 23} | REAL_HANDS
    counts |= {f"{name}_left": count for name, count in REAL_HANDS.items()}
    assert {name: len(hand["joints"]) for name, hand in hands.items()} == counts
    for name in hands:
        poses = poses_of(name)
        assert sum(poses["hand_close"].values()) > sum(poses["hand_open"].values()) + 0.9
    assert "flex_ring" in hands["allegro"]["poses"]
    assert "flex_little" not in hands["allegro"]["poses"]


@pytest.mark.parametrize("hand", REAL_HANDS)
def test_each_real_hand_says_its_side(hand):
    descriptions = {listed["name"]: listed["description"] for listed in semg_json("hand")}
    for name, side in ((hand, "right"), (f"{hand}_left", "left")):
        assert f", {side}," in descriptions[name]
        assert yaml.safe_load(semg("hand", "show", name).stdout)["side"] == side


@pytest.mark.parametrize("hand", REAL_HANDS)
def test_a_left_hand_makes_the_mirror_image_of_each_pose(hand):
    right = poses_of(hand)
    left = poses_of(f"{hand}_left")
    offsets = MIRROR_OFFSETS.get(hand, {})
    assert list(left) == list(right)
    for movement, pose in right.items():
        mirrored = {
            name.replace("Right_", "Left_"): offsets[name] - angle if name in offsets else angle
            for name, angle in pose.items()
        }
        assert list(left[movement]) == list(mirrored)
        assert left[movement] == pytest.approx(mirrored, abs=0.002), movement


def test_the_left_schunk_hand_has_a_controller_of_its_own():
    output = semg_json("hand", "check", "schunk_svh_left")["output"]
    assert output["topic"] == "left_hand/joint_trajectory"


@pytest.mark.parametrize("side", ["right", "left"])
def test_the_urdf_has_one_source_with_the_profile(side):
    path = ROOT / "urdf" / f"{side}.urdf"
    assert path.read_text() == semg("hand", "urdf", side).stdout, f"write it again with: semg hand urdf {side}"
    semg("hand", "check", side, "--urdf", path)
    names = [joint["name"] for joint in semg_json("hand", "check", side)["joints"]]
    assert {joint.get("name") for joint in ElementTree.parse(path).findall("ros2_control/joint")} == set(names)
    assert yaml.safe_load((ROOT / "config/controllers.yaml").read_text())["hand"]["ros__parameters"]["joints"] == names
    assert "Successfully Parsed" in subprocess.run(["check_urdf", path], capture_output=True, text=True).stdout


def test_sdformat_converts_the_urdf_and_accepts_the_world(tmp_path):
    known = subprocess.run(["pkg-config", "--list-all"], capture_output=True, text=True, check=True).stdout.split()
    library = next(name for name in known if name.startswith("sdformat"))
    flags = subprocess.run(["pkg-config", "--cflags", "--libs", library], capture_output=True, text=True).stdout.split()
    (tmp_path / "check.cc").write_text(SDF_CHECK)
    subprocess.run(["c++", "-std=c++17", "check.cc", "-o", "check", *flags], cwd=tmp_path, check=True)
    (tmp_path / "hand.urdf").write_text(semg("hand", "urdf", "--controllers", "/controllers.yaml").stdout)
    for path, expected in ((tmp_path / "hand.urdf", "24"), (ROOT / "worlds" / "table.sdf", "1")):
        done = subprocess.run([tmp_path / "check", path], capture_output=True, text=True, check=False)
        assert (done.returncode, done.stdout) == (0, expected), done.stderr


@pytest.mark.parametrize("side", ["right", "left"])
def test_no_finger_passes_through_another_and_grips_close(side):
    body, poses = Body(ROOT / "urdf" / f"{side}.urdf"), poses_of(side)
    assert 0.5 < body.model.body_mass.sum() < 1.2
    for movement, pose in poses.items():
        body.pose(pose)
        assert body.least_gap() > -1e-4, movement
    for movement, touched in (("pinch", ["index"]), ("tripod", ["index", "middle"])):
        body.pose(poses[movement])
        assert all(body.gap(body.tip("thumb"), body.tip(digit)) < 0.002 for digit in touched), movement
    body.pose(poses["key_grip"])
    assert body.gap(body.tip("thumb"), body.shapes("index_middle")) < 0.002
    tips = [body.tip(digit)[0] for digit in DIGITS]
    body.pose({})
    flat = body.data.geom_xpos[tips].copy()
    for digit in DIGITS:
        body.pose(poses[f"flex_{digit}"])
        forwards = body.data.geom_xpos[tips, 0] - flat[:, 0]
        assert [other for other, way in zip(DIGITS, forwards, strict=True) if way > 0.01] == [digit]


def test_a_profile_drafted_from_a_urdf_drives_its_joints(tmp_path, model, recording):
    semg("hand", "draft", ROOT / "urdf" / "right.urdf", "-o", tmp_path / "draft.yaml")
    semg("hand", "check", tmp_path / "draft.yaml", "--urdf", ROOT / "urdf" / "right.urdf")
    poses = poses_of(tmp_path / "draft.yaml")
    assert {name for name, value in poses["flex_ring"].items() if value} == {
        f"ring_{joint}_flexion" for joint in ("mcp", "pip", "dip")
    }
    assert list(poses["pronation"]) == ["forearm_rotation"]
    assert float(predict(model, recording, "--hand", tmp_path / "draft.yaml")[75]["ring_pip_flexion"]) > 0.5
    assert "never replaces" in refusal("hand", "draft", ROOT / "urdf" / "right.urdf", "-o", tmp_path / "draft.yaml")

    gripper = """<robot name="g">
      <joint name="left" type="prismatic"><limit lower="-0.04" upper="0" velocity="0.1"/></joint>
      <joint name="right" type="prismatic"><limit upper="0.04"/><mimic joint="left"/></joint>
      <joint name="mount" type="fixed"/></robot>"""
    (tmp_path / "g.urdf").write_text(gripper)
    drafted = yaml.safe_load(semg("hand", "draft", tmp_path / "g.urdf").stdout)
    assert drafted["joints"] == [{"name": "left", "lower": -0.04, "upper": 0, "max_speed_rad_s": 0.1}]
    assert drafted["poses"]["hand_close"] == {"left": -0.032}
    assert "unknown joint" in refusal("hand", "check", "leap", "--urdf", tmp_path / "g.urdf")
    for text, expected in (
        (gripper.replace("-0.04", "${low}"), "xacro"),
        (gripper[:80], "XML"),
        ("<a>" * 9999, "deep"),
    ):
        (tmp_path / "g.urdf").write_text(text)
        assert expected in refusal("hand", "draft", tmp_path / "g.urdf")


def test_exported_csv_is_predicts_motion_evenly_spaced(tmp_path, model, recording):
    semg("export", model, recording, "-o", tmp_path / "motion.csv")
    table = np.genfromtxt(tmp_path / "motion.csv", delimiter=",", names=True)
    assert table["time_s"] == pytest.approx(np.arange(601) / 100)
    expected = [float(row["index_mcp_flexion"]) for row in predict(model, recording, "--hand", "right")]
    assert table["index_mcp_flexion"][20::5] == pytest.approx(expected, abs=1e-5)
    assert "not overwritten" in refusal("export", model, recording, "-o", recording)
    assert "only the built-in hand" in refusal("export", model, recording, "--hand", "leap", "-o", tmp_path / "m.mot")


def test_opensim_loads_the_model_and_the_motion_and_agrees_with_mujoco(tmp_path, model, recording, monkeypatch):
    # Importing OpenSim overwrites this variable, which the nodes need.
    monkeypatch.setenv("LD_LIBRARY_PATH", os.environ.get("LD_LIBRARY_PATH", ""))
    try:
        import opensim
    except ModuleNotFoundError:
        needs(False, "PyPI has no OpenSim for this Python")
    opensim.Logger.removeFileSink()
    semg("export", model, recording, "--mode", "step", "-o", tmp_path / "motion.mot")
    hand, motion = opensim.Model(str(tmp_path / "motion.osim")), opensim.TimeSeriesTable(str(tmp_path / "motion.mot"))
    state, coordinates = hand.initSystem(), hand.getCoordinateSet()
    assert sorted(motion.getColumnLabels()) == sorted(coordinate.getName() for coordinate in coordinates)
    assert opensim.Storage(str(tmp_path / "motion.mot")).isInDegrees()
    assert motion.getNumRows() == 601
    pose = {name: np.radians(motion.getDependentColumn(name).to_numpy()[400]) for name in motion.getColumnLabels()}
    assert 1 < pose["middle_pip_flexion"] <= 1.6001
    pose |= {"wrist_flexion": 0.4, "wrist_deviation": -0.2, "forearm_rotation": 0.7}
    for name, position in pose.items():
        coordinates.get(name).setValue(state, position)
    body = Body(ROOT / "urdf" / "right.urdf")
    body.pose(pose)
    for link in (f"{digit}_distal" for digit in DIGITS):
        x, up, z = hand.getBodySet().get(link).getPositionInGround(state).to_numpy()
        assert [x, -z, up + 0.025] == pytest.approx(body.data.body(link).xpos, abs=1e-5)
