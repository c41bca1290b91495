"""A second launch on the same topics says so, and moves nothing."""

from semg_hand.msg import EmgFrame, Intent
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from web import start_chain


def test_a_second_chain_stands_by_while_the_first_goes_on(ros, model):
    frames = ros.listen(EmgFrame, "emg/raw")
    intents = ros.listen(Intent, "emg/intent")
    shown = ros.listen(JointState, "hand/commanded")
    outputs = ros.listen(JointTrajectory, "hand/joint_trajectory")
    first = start_chain(ros, model=model, frame_id="first", simulator__movements=["hand_close"])
    ros.until(lambda: intents and shown, "the first chain")

    second = start_chain(ros, model=model, frame_id="second", start_enabled=True, hand="exo_glove")
    for name, process in second.items():
        ros.says(name, "standing by")
        ros.says(name, "its twin, wants")
        assert "twin" in process.log.read_text()
        assert "standing by" not in first[name].log.read_text()
    count = len(intents)
    ros.until(lambda: len(intents) > count + 40, "intents")
    assert not outputs
    assert len({intent.last_sample for intent in intents[count:]}) == len(intents[count:])

    ros.enable()
    ros.until(lambda: len(outputs) > 20, "the first commander")
    assert {len(output.joint_names) for output in outputs} == {len(state.name) for state in shown} == {23}
    assert {frame.header.frame_id for frame in frames} == {"first"}

    # The second driver must not step in, and the second commander only when it is asked to.
    first["driver"].kill()
    first["joint_commander"].kill()
    ros.until(lambda: ros.values("joint_commander").get("hand") == "exo_glove", "the second commander")
    assert ros.values("joint_commander")["enabled"] == "false"
    assert {frame.header.frame_id for frame in frames} == {"first"}


def test_twins_are_told_by_the_topic_and_not_by_the_namespace(ros):
    topic = "/inspire_rh56_hand_joint_position_controller/commands"
    ros.listen(Float64MultiArray, topic)
    ros.start("joint_commander", "-r", "__ns:=/left", hand="inspire_rh56")
    ros.says("left/joint_commander", "disabled")
    ros.start("joint_commander", "-r", "__ns:=/right", hand="inspire_rh56")
    assert topic in ros.says("right/joint_commander", "standing by").message
    ros.start("joint_commander", "-r", "__ns:=/other", "-r", f"{topic}:=/elsewhere", hand="inspire_rh56")
    assert "twin" not in ros.says("other/joint_commander", "disabled").message
