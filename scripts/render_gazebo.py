"""Renders the README's animation: a simulated arm drives the hand in Gazebo, through the four nodes.

It needs pillow and a display, such as xvfb-run's. Run it under scripts/with-ros.
"""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import rclpy
from PIL import Image, ImageDraw, ImageFont
from semg_hand.msg import Intent

ROOT = Path(__file__).absolute().parent.parent
NAMESPACE = "/semg_render"
SCRIPT = ["rest", "hand_open", "hand_close", "wrist_radial", "supination", "pronation", "hand_open", "pinch"]
HOLD_S = 1.6
FRAME_HZ = 20
SIZE = (480, 300)
COLOURS = 64
CAMERA = f"""<model name="camera">
  <static>true</static>
  <pose>0.24 0.34 0.35 0 0.28 -2.18</pose>
  <link name="body">
    <sensor name="camera" type="camera">
      <topic>camera</topic>
      <always_on>true</always_on>
      <update_rate>{FRAME_HZ}</update_rate>
      <camera>
        <horizontal_fov>1.0</horizontal_fov>
        <image><width>{2 * SIZE[0]}</width><height>{2 * SIZE[1]}</height></image>
        <clip><near>0.01</near><far>10</far></clip>
        <save enabled="true"><path>frames</path></save>
      </camera>
    </sensor>
  </link>
</model>"""
SENSORS = '<plugin filename="gz-sim-sensors-system" name="gz::sim::systems::Sensors"/>'


def prepare(folder: Path) -> None:
    movements = ",".join(dict.fromkeys(SCRIPT))
    simulate = ["semg", "simulate", "-o", "arm", "--movements", movements, "--repetitions", "10"]
    subprocess.run(simulate, cwd=folder, check=True)
    subprocess.run(["semg", "train", "arm", "-o", "arm.model"], cwd=folder, check=True)
    document = ElementTree.parse(ROOT / "worlds" / "table.sdf")
    for world in document.findall("world"):
        world.extend([ElementTree.fromstring(SENSORS), ElementTree.fromstring(CAMERA)])
    document.write(folder / "world.sdf")


def record(folder: Path) -> list[Intent]:
    """Gazebo saves the frames in the folder."""
    intents: list[Intent] = []
    node = rclpy.create_node("render")
    node.create_subscription(Intent, f"{NAMESPACE}/emg/intent", intents.append, 100)
    settings = {
        "namespace": NAMESPACE,
        "model": "arm.model",
        "console": "false",
        "start_enabled": "true",
        "mode": "fixed_speed",
        "speed_scale": "0.6",
        "simulator.movements": f"[{', '.join(SCRIPT)}]",
        "simulator.hold_s": HOLD_S,
        "simulator": "gazebo",
        "viewer": "false",
        "world": "world.sdf",
        "offer": "cylinder",
    }
    arguments = [f"{name}:={value}" for name, value in settings.items()]
    launch = subprocess.Popen([ROOT / "scripts" / "launch", *arguments], cwd=folder)
    # The camera renders only while somebody listens.
    listen = [str(ROOT / "scripts" / "with-gazebo"), "gz", "topic", "-e", "-t", "/camera"]
    listener = subprocess.Popen(listen, stdout=subprocess.DEVNULL)
    try:
        while launch.poll() is None and not (intents and played_s(intents[-1]) > len(SCRIPT) * HOLD_S):
            rclpy.spin_once(node, timeout_sec=0.1)
    finally:
        for process in (launch, listener):
            process.terminate()
            process.wait()
    return intents


def played_s(intent: Intent) -> float:
    return float(intent.last_sample / 1000)


def stamp_s(intent: Intent) -> float:
    return float(intent.header.stamp.sec + intent.header.stamp.nanosec * 1e-9)


def captioned(path: Path, command: str) -> Image.Image:
    picture = Image.open(path).convert("RGB").resize(SIZE, Image.Resampling.LANCZOS)
    ImageDraw.Draw(picture).text((10, 8), f"decoded from simulated EMG: {command}", font=ImageFont.load_default(16))
    return picture


def animate(folder: Path, intents: list[Intent], output: Path) -> None:
    paths = sorted((folder / "frames").iterdir(), key=lambda path: int(path.stem.rsplit("_", 1)[1]))
    pictures = []
    # The last frame may be cut short.
    for number, path in enumerate(paths[:-1]):
        earlier = [intent for intent in intents if stamp_s(intent) <= number / FRAME_HZ]
        if 0 < len(earlier) < len(intents):
            pictures.append(captioned(path, earlier[-1].command))
    # With one palette and no dithering, what stands still costs nothing.
    palette = pictures[len(pictures) // 3].quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1)
    first, *later = (picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures)
    first.save(output, save_all=True, append_images=later, duration=1000 // FRAME_HZ, loop=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("animation", type=Path, help="the GIF file to write")
    options = parser.parse_args()
    os.environ |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "GZ_PARTITION": f"semg_render_{os.getpid()}"}
    rclpy.init()
    with tempfile.TemporaryDirectory() as name:
        prepare(Path(name))
        animate(Path(name), record(Path(name)), options.animation)


if __name__ == "__main__":
    main()
