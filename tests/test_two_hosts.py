"""The driver on one host and the rest on another: two network namespaces, joined by a link that fails."""

import os
import shutil
import subprocess
import time

import pytest
from graph import NODES, Graph, seconds
from helpers import needs
from namespaces import isolated
from semg_hand.msg import Intent
from trajectory_msgs.msg import JointTrajectory

PARTITION_S = 5
# The driver's clock is ahead, so by its stamp alone a frame that is this old would pass for fresh.
SKEW_S = 3


def shell(command):
    return subprocess.run(["sh", "-ec", command], check=True, capture_output=True, text=True).stdout


def lose(percent):
    """Drops this share of the packets, each way."""
    drop = f"numgen random mod 100 < {percent} counter drop" if percent < 100 else "drop"
    shell(f"""nft -f - <<END
        flush ruleset
        table inet faults {{
            chain in {{ type filter hook prerouting priority 0; iifname near {drop}; }}
            chain out {{ type filter hook postrouting priority 0; oifname near {drop}; }}
        }}\nEND""")


@pytest.fixture
def far_host():
    """What to put before a command to run it there. It shares no memory with this host, which DDS would use."""
    needs(shutil.which("nft") and shutil.which("faketime"), "nft and faketime are needed")
    script = "mount -t tmpfs none /dev/shm && echo && exec cat"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["unshare", "--net", "--mount", "sh", "-c", script], **pipes) as host:
        assert host.stdout.readline()
        enter, ends = f"nsenter --target {host.pid} --net --mount", (("near", 1), ("far", 2))
        shell(f"ip link add near type veth peer name far netns {host.pid}")
        for prefix, (link, number) in zip(("", enter), ends, strict=True):
            for command in ("link set lo up", f"address add 192.0.2.{number}/24 dev {link}", f"link set {link} up"):
                shell(f"{prefix} ip {command}")
            shell(f"{prefix} ip route replace 224.0.0.0/4 dev {link}")
        yield enter.split()


@isolated
def test_loss_a_wrong_clock_and_a_partition_never_move_the_hand_by_old_signal(far_host, model, tmp_path):
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SUBNET"
    with Graph(tmp_path) as ros:
        intents, moved_at = [], []

        def take_intent(intent, info):
            intents.append((info["source_timestamp"] * 1e-9, intent))

        def take_trajectory(trajectory, info):
            moved_at.extend([info["source_timestamp"] * 1e-9] * any(trajectory.points[0].velocities))

        ros.node.create_subscription(Intent, "emg/intent", take_intent, 4000)
        ros.node.create_subscription(JointTrajectory, "hand/joint_trajectory", take_trajectory, 4000)
        for name in ("preprocessor", "classifier", "joint_commander"):
            ros.start(name, model=model, start_enabled=True, speed_scale=0.1)
        preload = shell("faketime -f +0 printenv LD_PRELOAD").strip()
        skewed = ["env", f"LD_PRELOAD={preload}", f"FAKETIME={SKEW_S:+}", "FAKETIME_DONT_FAKE_MONOTONIC=1"]
        movements = "simulator.movements:=[wrist_flexion,wrist_extension]"
        ros.run(*far_host, *skewed, NODES / "driver", "--ros-args", "-p", movements)
        ros.until(lambda: len(moved_at) > 20, "motion")
        assert intents[-1][1].clock_offset_s == pytest.approx(-SKEW_S, abs=0.5)

        lose(5)
        count = len(moved_at)
        ros.until(lambda: len(moved_at) > count + 200, "motion over a lossy link")
        assert "packets 0 " not in shell("nft list chain inet faults in")

        lose(100)
        cut_at = time.time()
        ros.says("joint_commander", "no fresh intent")
        ros.until(lambda: time.time() > cut_at + PARTITION_S, "the partition's end")
        lose(5)
        ros.until(lambda: sum(at > cut_at + PARTITION_S for at in moved_at) > 50, "motion again")
        ros.says("joint_commander", "")

        # Each intent's true age. It may be 0.2 s old and last 0.2 s, and then braking takes 0.08 s.
        ages = [(at, at - (seconds(intent.header.stamp) - SKEW_S)) for at, intent in intents]
        fresh_at = [at for at, age in ages if age < 0.25]
        assert max(age for _, age in ages) > PARTITION_S - 1, "no backlog came, so nothing was tested"
        for at in moved_at[:-50]:
            assert any(0 <= at - fresh < 0.6 for fresh in fresh_at)
        assert int(ros.values("joint_commander")["refused_intents"]) > 50


@isolated
def test_a_twin_on_another_host_stands_by(far_host, tmp_path):
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SUBNET"
    with Graph(tmp_path) as ros:
        first = ros.start("driver")
        ros.says("driver", "streaming")
        second = ros.run(*far_host, NODES / "driver")
        ros.says("driver", "its twin, wants")
        ros.until(lambda: "standing by" in second.log.read_text(), "the second driver to yield")
        assert "standing by" not in first.log.read_text()
