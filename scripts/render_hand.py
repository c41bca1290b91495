"""Renders poses of the built-in hand with MuJoCo, side by side. It needs mujoco and pillow, and OpenGL or OSMesa."""

import argparse
import json
import subprocess
from pathlib import Path

import mujoco
from PIL import Image, ImageDraw

WIDTH, HEIGHT = 220, 280
URDF = Path(__file__).parent.parent / "urdf" / "right.urdf"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("movements", nargs="*", help="all, if none is named")
    parser.add_argument("--columns", type=int, default=10)
    options = parser.parse_args()
    hand = json.loads(subprocess.check_output(["semg", "hand", "check", "right", "--json"]))
    movements = options.movements or list(hand["poses"])

    specification = mujoco.MjSpec.from_file(str(URDF))
    specification.worldbody.add_light(pos=[0.6, 0.6, 0.9], dir=[-0.6, -0.6, -0.7], diffuse=[0.5] * 3, castshadow=False)
    specification.visual.global_.offheight = 2 * HEIGHT
    model = specification.compile()
    model.geom_rgba[:] = [0.86, 0.88, 0.91, 1]
    data, renderer, camera = mujoco.MjData(model), mujoco.Renderer(model, 2 * HEIGHT, 2 * WIDTH), mujoco.MjvCamera()
    camera.lookat, camera.distance, camera.azimuth, camera.elevation = [0.015, 0.015, 0.235], 0.36, 215, -8

    sheet = Image.new("RGB", (WIDTH * options.columns, HEIGHT * -(-len(movements) // options.columns)))
    for number, movement in enumerate(movements):
        for joint, position in zip(hand["joints"], hand["poses"][movement], strict=True):
            data.joint(joint["name"]).qpos = position or 0
        mujoco.mj_forward(model, data)
        renderer.update_scene(data, camera)
        tile = Image.fromarray(renderer.render()).resize((WIDTH, HEIGHT), Image.Resampling.LANCZOS)
        ImageDraw.Draw(tile).text((8, 6), movement, fill="white", font_size=13)
        sheet.paste(tile, (WIDTH * (number % options.columns), HEIGHT * (number // options.columns)))
    sheet.save(options.picture, optimize=True)


if __name__ == "__main__":
    main()
