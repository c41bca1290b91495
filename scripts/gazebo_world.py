#!/usr/bin/env python3
"""Writes the world of gazebo.launch.xml, in which ros2_control drives the built-in hand, and prints its path."""

import argparse
import re
import sys
from pathlib import Path
from xml.etree.ElementTree import SubElement, fromstring

from semg_simulators.gazebo_world import Scene, write_world
from semg_simulators.profile import SHARE, built_in_urdf, read_profile


def write(folder: Path, hand: str, namespace: str) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    controllers = folder.absolute() / "controllers.yaml"
    settings = (SHARE / "config" / "controllers.yaml").read_text()
    urdf = fromstring(built_in_urdf(hand, "--controllers", str(controllers)))
    if namespace := namespace.strip("/"):
        # Each line that starts a node's section gets that node's whole name.
        settings = re.sub(r"^(?=\w)", lambda _: f"/{namespace}/", settings, flags=re.MULTILINE)
        for plugin in urdf.findall("gazebo/plugin"):
            SubElement(SubElement(plugin, "ros"), "namespace").text = f"/{namespace}"
    controllers.write_text(settings)
    return write_world(Scene(is_left=read_profile(hand).is_left), urdf, folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--hand", default="right")
    parser.add_argument("--namespace", default="")
    options = parser.parse_args()
    try:
        print(write(options.folder, options.hand, options.namespace), end="")
    except (OSError, ValueError) as error:
        sys.exit(f"gazebo_world: error: {error}")


if __name__ == "__main__":
    main()
