"""Does what `ros2 launch semg_hand semg_hand.launch.py` does, for a ROS 2 that lacks that command."""

import sys
from pathlib import Path

from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource

from launch import LaunchDescription, LaunchService

LAUNCH_FILE = Path(__file__).parent.parent / "launch" / "semg_hand.launch.py"


def main(words: list[str]) -> int:
    source = PythonLaunchDescriptionSource(str(LAUNCH_FILE))
    known = {
        one.name: one.description for one in source.try_get_launch_description_without_context().get_launch_arguments()
    }
    arguments = [word.partition(":=") for word in words]
    for word, (name, sign, _) in zip(words, arguments, strict=True):
        if not sign or name not in known:
            listed = "".join(f"\n  {name}: {description}" for name, description in known.items())
            print(f"unexpected `{word}`; expected NAME:=VALUE, with one of these names:{listed}", file=sys.stderr)
            return 2
    service = LaunchService(noninteractive=not sys.stdin.isatty())
    chain = IncludeLaunchDescription(source, launch_arguments=[(name, value) for name, _, value in arguments])
    service.include_launch_description(LaunchDescription([chain]))
    return int(service.run())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
