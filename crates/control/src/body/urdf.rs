//! The built-in hand as URDF, for RViz, Gazebo and MuJoCo.

use super::capsule::{Capsule, mass_of};
use super::skeleton::{Bone, Skeleton};
use super::xml::{Element, element, leaf, named, numbers};

/// These are in newton metres, and well above what holds up the hand's own weight.
const FINGER_EFFORT: f64 = 2.0;
const WRIST_EFFORT: f64 = 10.0;
/// Gazebo's physics can lock a joint that rests on its limit, so there the stops lie a little
/// beyond what is commanded.
const GAZEBO_LEEWAY_RAD: f64 = 0.02;
/// In Gazebo a joint that is commanded at its velocity limit runs away to its stop.
const SPEED_MARGIN: f64 = 2.0;
/// At this speed a joint's damping would take all its effort.
const DAMPED_SPEED_RAD_S: f64 = 200.0;
const MOUNT_POSITION: [f64; 3] = [0.0, 0.0, 0.025];
const INERTIA_ENTRIES: [(&str, (usize, usize)); 6] = [
    ("ixx", (0, 0)),
    ("ixy", (0, 1)),
    ("ixz", (0, 2)),
    ("iyy", (1, 1)),
    ("iyz", (1, 2)),
    ("izz", (2, 2)),
];

fn origin(position: [f64; 3]) -> Element {
    element("origin").set("xyz", numbers(position))
}

fn ball(position: [f64; 3], radius: f64) -> [Element; 2] {
    let sphere = element("sphere").set("radius", radius);
    [origin(position), element("geometry").with([sphere])]
}

/// Gives each part's place and geometry, since URDF has no capsule.
fn parts(shape: &Capsule) -> Vec<[Element; 2]> {
    let span = shape.span();
    let length = span.norm();
    let start = ball(shape.from, shape.radius);
    if length == 0.0 {
        return vec![start];
    }
    let roll_pitch_yaw = [0.0, (span.z / length).acos(), span.y.atan2(span.x)];
    let place = origin(shape.middle().into()).set("rpy", numbers(roll_pitch_yaw));
    let cylinder = element("cylinder")
        .set("radius", shape.radius)
        .set("length", numbers([length]));
    let middle = [place, element("geometry").with([cylinder])];
    vec![start, middle, ball(shape.to, shape.radius)]
}

fn inertial(shapes: &[Capsule]) -> Element {
    let mass = mass_of(shapes);
    let mut inertia = element("inertia");
    for (name, entry) in INERTIA_ENTRIES {
        inertia = inertia.set(name, numbers([mass.inertia[entry]]));
    }
    element("inertial").with([
        origin(mass.centre.into()),
        element("mass").set("value", numbers([mass.kilograms])),
        inertia,
    ])
}

fn link(name: &str, shapes: &[Capsule], material: &str) -> Element {
    let mut visuals = Vec::new();
    let mut collisions = Vec::new();
    for part in shapes.iter().flat_map(parts) {
        let visual = element("visual").with(part.clone());
        visuals.push(visual.with([named("material", material)]));
        collisions.push(element("collision").with(part));
    }
    named("link", name)
        .with([inertial(shapes)])
        .with(visuals)
        .with(collisions)
}

fn joint(name: &str, kind: &str, parent: &str, child: &str) -> Element {
    named("joint", name).set("type", kind).with([
        element("parent").set("link", parent),
        element("child").set("link", child),
    ])
}

fn link_and_joint(bone: &Bone, leeway: f64) -> [Element; 2] {
    let limits = &bone.joint;
    let effort = if limits.is_wrist {
        WRIST_EFFORT
    } else {
        FINGER_EFFORT
    };
    let limit = element("limit")
        .set("lower", numbers([limits.lower - leeway]))
        .set("upper", numbers([limits.upper + leeway]))
        .set("effort", effort)
        .set("velocity", SPEED_MARGIN * limits.max_speed);
    let details = [
        origin(bone.origin),
        element("axis").set("xyz", numbers(bone.axis)),
        limit,
        element("dynamics").set("damping", effort / DAMPED_SPEED_RAD_S),
    ];
    [
        link(&bone.name, &bone.shapes, "shell"),
        joint(&limits.name, "revolute", &bone.parent, &bone.name).with(details),
    ]
}

fn parameter(name: &str, value: f64) -> Element {
    leaf("param", value).set("name", name)
}

fn interfaces(bone: &Bone) -> Element {
    let joint = &bone.joint;
    let range = [parameter("min", joint.lower), parameter("max", joint.upper)];
    named("joint", &joint.name).with([
        named("command_interface", "position").with(range),
        named("state_interface", "position").with([parameter("initial_value", joint.neutral)]),
        named("state_interface", "velocity"),
    ])
}

fn ros2_control(skeleton: &Skeleton) -> Element {
    let hardware = element("hardware").with([leaf("plugin", "gz_ros2_control/GazeboSimSystem")]);
    named("ros2_control", "hand")
        .set("type", "system")
        .with([hardware])
        .with(skeleton.bones.iter().map(interfaces))
}

fn gazebo_plugin(controllers: &str) -> Element {
    let plugin = named("plugin", "gz_ros2_control::GazeboSimROS2ControlPlugin")
        .set("filename", "libgz_ros2_control-system.so")
        .with([leaf("parameters", controllers)]);
    element("gazebo").with([plugin])
}

fn material(name: &str, colour: &str) -> Element {
    named("material", name).with([element("color").set("rgba", colour)])
}

/// With the path of a `controllers` file, Gazebo also starts ros2_control from it.
pub fn urdf(skeleton: &Skeleton, controllers: Option<&str>) -> String {
    let mut children = vec![
        material("shell", "0.86 0.88 0.91 1"),
        material("mount", "0.16 0.36 0.62 1"),
        named("link", "world"),
        link(Skeleton::BASE, &skeleton.base, "mount"),
        joint("mount", "fixed", "world", Skeleton::BASE).with([origin(MOUNT_POSITION)]),
    ];
    let leeway = if controllers.is_some() {
        GAZEBO_LEEWAY_RAD
    } else {
        0.0
    };
    for bone in &skeleton.bones {
        children.extend(link_and_joint(bone, leeway));
    }
    children.push(ros2_control(skeleton));
    if let Some(path) = controllers {
        children.push(gazebo_plugin(path));
    }
    named("robot", "semg_hand")
        .with(children)
        .document("Written by `semg hand urdf` from the hand's profile. Change that, not this.")
}
