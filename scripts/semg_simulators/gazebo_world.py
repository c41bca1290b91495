"""Writes a world for Gazebo with the hand in it.

A reset restores a world as it was loaded, so a hand that is spawned later would be lost.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, ParseError, SubElement, parse

from semg_simulators.gazebo_urdf import child
from semg_simulators.profile import SHARE

HAND_MODEL = "semg_hand"
DEFAULT_WORLD = SHARE / "worlds" / "table.sdf"
# The forearm lies level with the thumb up, as for a handshake. A left hand's scene is the mirror image in x.
MOUNT = (-0.22, 0.0, 0.22)
# The x and y at which each thing stands when it is offered to the built-in right hand.
OFFERS = {
    "cylinder": (0.005, 0.034),
    "block": (0.044, 0.068),
}


@dataclass(frozen=True)
class Scene:
    world: Path = DEFAULT_WORLD
    is_left: bool = False
    # The hand's x, y, z, roll, pitch and yaw. It is on the post if this is empty.
    pose: str = ""
    offer: str = ""
    # With 0, it is as the world says.
    real_time_factor: float = 0.0


def write_world(scene: Scene, urdf: Element, folder: Path) -> Path:
    document = read_world(scene.world)
    world = child(document, "world")
    if scene.is_left and scene.world == DEFAULT_WORLD:
        mirror(world)
    if scene.offer:
        offer(world, scene.offer, scene.is_left)
    if not 0 <= scene.real_time_factor < math.inf:
        raise ValueError(f"`real_time_factor` is {scene.real_time_factor}; expected a number above 0")
    if scene.real_time_factor:
        physics = child(world, "physics")
        physics.attrib.setdefault("type", "ignored")
        child(physics, "real_time_factor").text = repr(scene.real_time_factor)
    ElementTree(urdf).write(folder / "hand.urdf", encoding="utf-8")
    hand = SubElement(world, "include")
    SubElement(hand, "uri").text = str(folder.absolute() / "hand.urdf")
    SubElement(hand, "name").text = HAND_MODEL
    set_pose(hand, hand_pose(scene))
    ElementTree(document).write(folder / "world.sdf", encoding="utf-8")
    return folder / "world.sdf"


def read_world(path: Path) -> Element:
    try:
        document = parse(path).getroot()
    except OSError as error:
        raise ValueError(f"world: {path}: {error.strerror}") from None
    except (ParseError, LookupError) as error:
        raise ValueError(f"world: {path}: it is not XML: {error}") from None
    if len(document.findall("world")) != 1:
        raise ValueError(f"world: {path}: expected one <world> in an <sdf>")
    # Gazebo will read the world in another folder.
    for uri in document.iter("uri"):
        beside = path.absolute().parent / (uri.text or "").strip()
        if uri.text and beside.exists():
            uri.text = str(beside)
    return document


def hand_pose(scene: Scene) -> list[float]:
    if not scene.pose:
        x, y, z = MOUNT
        side = -1 if scene.is_left else 1
        return [side * x, y, z, side * math.pi / 2, 0.0, math.pi / 2]
    try:
        pose = [float(word) for word in scene.pose.split()]
    except ValueError:
        pose = []
    if len(pose) != 6 or not all(map(math.isfinite, pose)):
        raise ValueError(f"`pose` is {scene.pose!r}; expected six numbers: x y z roll pitch yaw")
    return pose


def pose_of(parent: Element, tag: str = "pose") -> list[float]:
    return [float(word) for word in parent.findtext(tag, "0 0 0 0 0 0").split()]


def set_pose(parent: Element, pose: list[float], tag: str = "pose") -> None:
    child(parent, tag).text = " ".join(f"{value:.6g}" for value in pose)


def offer(world: Element, name: str, is_left: bool) -> None:
    """Moves a thing into the hand's grip, with its stand."""
    if name not in OFFERS:
        raise ValueError(f"`offer` is {name!r}; expected one of: {', '.join(OFFERS)}")
    x, y = OFFERS[name]
    for model_name in (name, f"{name}_stand"):
        model = world.find(f"model[@name='{model_name}']")
        if model is None:
            raise ValueError(f"`offer` needs a world with the model `{model_name}`")
        set_pose(model, [-x if is_left else x, y, *pose_of(model)[2:]])


def mirror(world: Element) -> None:
    """Each model of our own world is its own mirror image, so only its place changes."""
    for model in world.findall("model"):
        x, *others = pose_of(model)
        set_pose(model, [-x, *others])
    for view in world.findall("gui/plugin[camera_pose]"):
        x, y, z, roll, pitch, yaw = pose_of(view, "camera_pose")
        set_pose(view, [-x, y, z, roll, pitch, math.pi - yaw], "camera_pose")
