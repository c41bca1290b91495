"""Parameter files and `-p` mean to our nodes what they mean to rclpy."""

import pytest
import rclpy
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python

NAMES = ["start_enabled", "speed_scale", "mode"]
FILES = {
    "all": "/**: {ros__parameters: {speed_scale: 0.1, mode: step}}",
    "own": "/left/joint_commander: {ros__parameters: {speed_scale: 0.2, start_enabled: true}}",
    "nested": "left: {joint_commander: {ros__parameters: {speed_scale: 0.3}}}",
    "star": "/*/joint_commander: {ros__parameters: {speed_scale: 0.4, start_enabled: yes}}",
    "stars": "/**/joint_commander: {ros__parameters: {speed_scale: 5e-1, start_enabled: On}}",
    "others": "/right/joint_commander: {ros__parameters: {mode: fixed_speed}}\n/*: {ros__parameters: {mode: step}}",
    "all_again": "/**: {ros__parameters: {mode: fixed_speed, start_enabled: n}}",
}


def as_arguments(case, folder):
    """A word with `:=` is a `-p`. Any other names the sections of one file."""
    arguments = ["-r", "__ns:=/left"]
    for number, word in enumerate(case.split()):
        if ":=" in word:
            arguments += ["-p", word]
        else:
            path = folder / f"{number}.yaml"
            path.write_text("\n".join(FILES[name] for name in word.split("+")))
            arguments += ["--params-file", str(path)]
    return arguments


def ours(ros, arguments):
    ros.start("joint_commander", *arguments)
    values = ros.call(GetParameters, "/left/joint_commander/get_parameters", names=NAMES).values
    return dict(zip(NAMES, map(parameter_value_to_python, values), strict=True))


def rclpys(ros, arguments):
    node = rclpy.create_node(
        "joint_commander", context=ros.context, cli_args=["--ros-args", *arguments], start_parameter_services=False
    )
    defaults = zip(NAMES, [False, 1.0, "proportional"], strict=True)
    values = {name: node.declare_parameter(name, default).value for name, default in defaults}
    node.destroy_node()
    return values


@pytest.mark.parametrize(
    "case",
    [
        "all+stars+all_again",
        "own+all",
        "nested+star+others",
        "own start_enabled:=false",
        "start_enabled:=false own",
        "all nested start_enabled:=YES",
        "star driver:speed_scale:=0.8",
    ],
)
def test_a_node_takes_the_values_that_rclpy_takes(ros, tmp_path, case):
    arguments = as_arguments(case, tmp_path)
    expected = rclpys(ros, arguments)
    assert ours(ros, arguments) == expected


@pytest.mark.parametrize("case", ["all+own start_enabled:=false", "all+own all_again"])
def test_a_later_argument_beats_every_section_of_an_earlier_file(ros, tmp_path, case):
    """Here rclpy lets the node's section win, because the file has a `/**` section before it."""
    values = ours(ros, as_arguments(case, tmp_path))
    assert (values["start_enabled"], values["speed_scale"]) == (False, 0.2)


def test_a_driver_with_no_source_publishes_nothing(ros):
    ros.start("driver", source="none")
    ros.says("driver", "idle")
    assert ros.node.count_publishers("/emg/raw") == 0
