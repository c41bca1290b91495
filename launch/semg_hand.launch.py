"""The whole chain: driver, preprocessor, classifier and joint commander, and the console beside them."""

import contextlib
from pathlib import Path

from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown

# The ROS wheels on PyPI lack composition_interfaces. This import then fails, but after loading what is needed.
with contextlib.suppress(ModuleNotFoundError):
    import launch_ros.actions  # noqa: F401
from launch_ros.actions.node import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription

DEFAULT_PARAMETERS = Path(__file__).parent.parent / "config" / "semg_hand.yaml"
CHAIN = ("driver", "preprocessor", "classifier", "joint_commander")

# Each argument that is given overrides the parameter file: its nodes, their parameter, its type, its description.
OVERRIDES: dict[str, tuple[tuple[str, ...], str, type, str]] = {
    "model": (CHAIN[:3], "model", str, "A file that `semg train` wrote. With none, the chain waits for one."),
    "source": (("driver",), "source", str, "Where the signal comes from, such as simulator or replay."),
    "recording": (("driver",), "replay.path", str, "The recording or dataset that source:=replay plays."),
    "sample_rate_hz": (("driver",), "replay.sample_rate_hz", float, "The rate of a recording that states none."),
    "hand": (("joint_commander", "console"), "hand", str, "A built-in hand (see `semg hand`) or a profile file."),
    "start_enabled": (("joint_commander",), "start_enabled", bool, "Whether the hand may move without hand/enable."),
    "require_joint_states": (
        ("joint_commander",),
        "require_joint_states",
        bool,
        "Whether nothing moves until every joint has been measured.",
    ),
    "use_sim_time": ((*CHAIN, "console"), "use_sim_time", bool, "Whether time comes from /clock."),
    "port": (("console",), "port", int, "The port of the console's page; a second arm needs one of its own."),
    "data_folder": (("console",), "data_folder", str, "Where the console keeps sessions, models and tests."),
}


def parse(name: str, text: str, kind: type) -> object:
    if kind is bool and text.lower() not in ("true", "false"):
        raise ValueError(f"{name} is {text!r}; expected true or false")
    return text.lower() == "true" if kind is bool else kind(text)


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    if not Path(given["params_file"]).is_file():
        raise FileNotFoundError(f"params_file: no such file: {given['params_file']}")

    def node(name: str) -> Node:
        overrides = {
            parameter: ParameterValue(parse(argument, given[argument], kind), value_type=kind)
            for argument, (takers, parameter, kind, _) in OVERRIDES.items()
            if name in takers and given[argument]
        }
        respawns = bool(parse("respawn", given["respawn"], bool))
        return Node(
            package="semg_hand",
            executable=name,
            name=name,
            namespace=given["namespace"] or None,
            parameters=[given["params_file"], *([overrides] if overrides else [])],
            output="screen",
            respawn=respawns,
            respawn_delay=0.5,
            on_exit=Shutdown(reason=f"{name} has ended") if name in CHAIN and not respawns else None,
        )

    has_console = parse("console", given["console"], bool)
    return [node(name) for name in (*CHAIN, "console") if has_console or name in CHAIN]


def generate_launch_description() -> LaunchDescription:
    arguments = {name: ("", description) for name, (*_, description) in OVERRIDES.items()} | {
        "namespace": ("", "The namespace of every node and topic, such as left for a second arm."),
        "params_file": (str(DEFAULT_PARAMETERS), "ROS parameter YAML for the nodes."),
        "console": ("true", "Whether the console runs. If it ends, the chain goes on."),
        "respawn": ("false", "Whether a node that ends is started again. If not, the whole chain ends with it."),
    }
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=nodes)])
