//! The built-in hand as an OpenSim 4 model. OpenSim's stock wrist model moves only two digits.

use std::f64::consts::FRAC_PI_2;

use super::skeleton::{Bone, Capsule, Skeleton, mass_of};
use super::xml::{Element, element, leaf, named, numbers};

/// `orientation` is three turns, about x, y and z of the body.
fn frame(name: &str, parent: &str, translation: [f64; 3], orientation: [f64; 3]) -> Element {
    let place = [
        leaf("socket_parent", parent),
        leaf("translation", numbers(translation)),
        leaf("orientation", numbers(orientation)),
    ];
    named("PhysicalOffsetFrame", name).with(place)
}

/// Each part of a shape in a frame of its own. OpenSim's cylinders run along y.
fn parts(shape: &Capsule) -> Vec<([f64; 3], [f64; 3], Element)> {
    let common = || [leaf("socket_frame", ".."), leaf("radius", shape.radius)];
    let ball = |at: [f64; 3]| (at, [0.0; 3], named("Sphere", "shape").with(common()));
    let (span, length) = (shape.span(), shape.span().norm());
    let cylinder = || {
        let orientation = [span.z.atan2(span.y), 0.0, (-span.x / length).asin()];
        (
            shape.middle().into(),
            orientation,
            named("Cylinder", "shape")
                .with(common())
                .with([leaf("half_height", numbers([length / 2.0]))]),
        )
    };
    if length == 0.0 {
        vec![ball(shape.from)]
    } else {
        vec![ball(shape.from), cylinder(), ball(shape.to)]
    }
}

fn body(name: &str, shapes: &[Capsule]) -> Element {
    let mass = mass_of(shapes);
    let attached = |(number, (at, orientation, shape))| {
        frame(&format!("part{number}"), "..", at, orientation)
            .with([element("attached_geometry").with([shape])])
    };
    named("Body", name).with([
        element("components").with(shapes.iter().flat_map(parts).enumerate().map(attached)),
        leaf("mass", numbers([mass.kilograms])),
        leaf("mass_center", numbers(mass.centre.iter().copied())),
        leaf(
            "inertia",
            numbers([(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)].map(|at| mass.inertia[at])),
        ),
    ])
}

fn joint(kind: &'static str, name: &str, frames: [Element; 2]) -> Element {
    named(kind, name).with([
        leaf("socket_parent_frame", "on_parent"),
        leaf("socket_child_frame", "on_child"),
        element("frames").with(frames),
    ])
}

/// A pin joint turns about z of its frames.
fn pin(bone: &Bone) -> Element {
    let ([x, y, z], limits) = (bone.axis, &bone.joint);
    let on = |name: &str, body: &str, at: [f64; 3]| {
        frame(
            name,
            &format!("/bodyset/{body}"),
            at,
            [(-y).atan2(z), x.asin(), 0.0],
        )
    };
    let range = [
        leaf("default_value", limits.neutral),
        leaf("range", numbers([limits.lower, limits.upper])),
        leaf("clamped", true),
    ];
    let frames = [
        on("on_parent", &bone.parent, bone.origin),
        on("on_child", &bone.name, [0.0; 3]),
    ];
    joint("PinJoint", &format!("{}_joint", bone.name), frames)
        .with([element("coordinates").with([named("Coordinate", &limits.name).with(range)])])
}

pub fn osim(skeleton: &Skeleton) -> String {
    let set = |kind: &'static str, members: Vec<Element>| {
        named(kind, kind.to_lowercase()).with([element("objects").with(members)])
    };
    let bodies = [body(Skeleton::BASE, &skeleton.base)].into_iter().chain(
        skeleton
            .bones
            .iter()
            .map(|bone| body(&bone.name, &bone.shapes)),
    );
    // In OpenSim, y is up.
    let ground = frame("on_parent", "/ground", [0.0; 3], [-FRAC_PI_2, 0.0, 0.0]);
    let mount = joint(
        "WeldJoint",
        "mount",
        [
            ground,
            frame(
                "on_child",
                &format!("/bodyset/{}", Skeleton::BASE),
                [0.0; 3],
                [0.0; 3],
            ),
        ],
    );
    let joints = [mount].into_iter().chain(skeleton.bones.iter().map(pin));
    let model = named("Model", "semg_hand").with([
        set("BodySet", bodies.collect()),
        set("JointSet", joints.collect()),
    ]);
    element("OpenSimDocument")
        .set("Version", 40000)
        .with([model])
        .document("The built-in hand of semg_hand: bones and joints, with no muscles.")
}
