//! The built-in hand as URDF, for RViz, Gazebo and MuJoCo.

use super::skeleton::{Bone, Capsule, Skeleton, mass_of};
use super::xml::{Element, element, leaf, named, numbers};

/// In newton metres: well above what holds up the hand's own weight.
const FINGER_EFFORT: f64 = 2.0;
const WRIST_EFFORT: f64 = 10.0;
/// Gazebo's physics can lock a joint that rests on its limit, so there the stops lie a little
/// beyond what is commanded.
const GAZEBO_LEEWAY_RAD: f64 = 0.02;

fn origin(position: [f64; 3]) -> Element {
    element("origin").set("xyz", numbers(position))
}

/// Each part's place and geometry: URDF has no capsule.
fn parts(shape: &Capsule) -> Vec<[Element; 2]> {
    let ball = |at: [f64; 3]| {
        [
            origin(at),
            element("geometry").with([element("sphere").set("radius", shape.radius)]),
        ]
    };
    let (span, length) = (shape.span(), shape.span().norm());
    if length == 0.0 {
        return vec![ball(shape.from)];
    }
    let place = origin(shape.middle().into()).set(
        "rpy",
        numbers([0.0, (span.z / length).acos(), span.y.atan2(span.x)]),
    );
    let cylinder = element("cylinder")
        .set("radius", shape.radius)
        .set("length", numbers([length]));
    vec![
        ball(shape.from),
        [place, element("geometry").with([cylinder])],
        ball(shape.to),
    ]
}

fn link(name: &str, shapes: &[Capsule], material: &str) -> Element {
    let mass = mass_of(shapes);
    let moments = [
        ("ixx", 0, 0),
        ("ixy", 0, 1),
        ("ixz", 0, 2),
        ("iyy", 1, 1),
        ("iyz", 1, 2),
        ("izz", 2, 2),
    ];
    let inertia = moments
        .into_iter()
        .fold(element("inertia"), |inertia, (name, i, j)| {
            inertia.set(name, numbers([mass.inertia[(i, j)]]))
        });
    let inertial = element("inertial").with([
        origin(mass.centre.into()),
        element("mass").set("value", numbers([mass.kilograms])),
        inertia,
    ]);
    let visuals = shapes.iter().flat_map(parts).map(|part| {
        element("visual")
            .with(part)
            .with([named("material", material)])
    });
    named("link", name).with([inertial]).with(visuals).with(
        shapes
            .iter()
            .flat_map(parts)
            .map(|part| element("collision").with(part)),
    )
}

fn joint(name: &str, kind: &str, parent: &str, child: &str) -> Element {
    named("joint", name).set("type", kind).with([
        element("parent").set("link", parent),
        element("child").set("link", child),
    ])
}

fn bone(bone: &Bone, leeway: f64) -> [Element; 2] {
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
        .set("velocity", limits.max_speed);
    let details = [
        origin(bone.origin),
        element("axis").set("xyz", numbers(bone.axis)),
        limit,
        element("dynamics").set("damping", effort / 200.0),
    ];
    [
        link(&bone.name, &bone.shapes, "shell"),
        joint(&limits.name, "revolute", &bone.parent, &bone.name).with(details),
    ]
}

fn control(bone: &Bone) -> Element {
    let parameter = |name: &str, value: f64| leaf("param", value).set("name", name);
    named("joint", &bone.joint.name).with([
        named("command_interface", "position").with([
            parameter("min", bone.joint.lower),
            parameter("max", bone.joint.upper),
        ]),
        named("state_interface", "position").with([parameter("initial_value", bone.joint.neutral)]),
        named("state_interface", "velocity"),
    ])
}

/// With the path of a `controllers` file, Gazebo also starts ros2_control from it.
pub fn urdf(skeleton: &Skeleton, controllers: Option<&str>) -> String {
    let material = |name: &str, colour: &str| {
        named("material", name).with([element("color").set("rgba", colour)])
    };
    let hardware = element("hardware").with([leaf("plugin", "gz_ros2_control/GazeboSimSystem")]);
    let plugin = |path: &str| {
        let plugin = named("plugin", "gz_ros2_control::GazeboSimROS2ControlPlugin")
            .set("filename", "libgz_ros2_control-system.so");
        element("gazebo").with([plugin.with([leaf("parameters", path)])])
    };
    named("robot", "semg_hand")
        .with([
            material("shell", "0.86 0.88 0.91 1"),
            material("mount", "0.16 0.36 0.62 1"),
        ])
        .with([
            named("link", "world"),
            link(Skeleton::BASE, &skeleton.base, "mount"),
        ])
        .with([joint("mount", "fixed", "world", Skeleton::BASE).with([origin([0.0, 0.0, 0.025])])])
        .with(skeleton.bones.iter().flat_map(|one| {
            bone(
                one,
                if controllers.is_some() {
                    GAZEBO_LEEWAY_RAD
                } else {
                    0.0
                },
            )
        }))
        .with([named("ros2_control", "hand")
            .set("type", "system")
            .with([hardware])
            .with(skeleton.bones.iter().map(control))])
        .with(controllers.map(plugin))
        .document("Written by `semg hand urdf` from the hand's profile. Change that, not this.")
}
