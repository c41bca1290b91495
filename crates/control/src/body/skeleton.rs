//! An adult's hand in metres. With every joint at zero all frames are parallel: z runs along the
//! fingers, the palm faces x, and the right thumb lies towards y.

use std::f64::consts::PI;

use nalgebra::{Matrix3, Vector3};
use semg_base::error::{Result, error};
use serde::Serialize;

use crate::hand::{Hand, Joint};
use crate::profile::Side;

pub type Vector = Vector3<f64>;

/// About that of flesh.
const DENSITY_KG_M3: f64 = 1050.0;

/// Each finger's knuckle on the palm, which way it spreads, and the lengths of its phalanges.
const FINGERS: [(&str, [f64; 3], f64, [f64; 3]); 4] = [
    ("index", [0.0, 0.0315, 0.088], 1.0, [0.042, 0.025, 0.018]),
    ("middle", [0.0, 0.0105, 0.092], 1.0, [0.046, 0.028, 0.019]),
    ("ring", [0.0, -0.0105, 0.088], -1.0, [0.043, 0.026, 0.019]),
    ("little", [0.0, -0.0310, 0.080], -1.0, [0.034, 0.020, 0.017]),
];
const PHALANX_RADII: [f64; 3] = [0.0093, 0.0085, 0.0077];

/// A cylinder with round ends; a ball where the two ends are one.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Capsule {
    pub from: [f64; 3],
    pub to: [f64; 3],
    pub radius: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct Bone {
    pub name: String,
    pub parent: String,
    pub joint: Joint,
    /// Of the joint, in the parent's frame.
    pub origin: [f64; 3],
    pub axis: [f64; 3],
    pub shapes: Vec<Capsule>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Skeleton {
    /// The shape of [`Self::BASE`].
    pub base: Vec<Capsule>,
    /// Each after its parent.
    pub bones: Vec<Bone>,
}

pub struct Mass {
    pub kilograms: f64,
    pub centre: Vector,
    /// About the centre.
    pub inertia: Matrix3<f64>,
}

impl Capsule {
    pub fn middle(&self) -> Vector {
        (Vector::from(self.from) + Vector::from(self.to)) / 2.0
    }

    pub fn span(&self) -> Vector {
        Vector::from(self.to) - Vector::from(self.from)
    }

    /// That of a cylinder of the same radius and volume.
    fn mass(&self) -> Mass {
        let (squared_radius, length) = (
            self.radius * self.radius,
            self.span().norm() + 4.0 / 3.0 * self.radius,
        );
        let (kilograms, along) = (
            DENSITY_KG_M3 * PI * squared_radius * length,
            self.span().try_normalize(1e-9).unwrap_or(Vector::z()),
        );
        let (axial, across) = (
            squared_radius / 2.0,
            (3.0 * squared_radius + length * length) / 12.0,
        );
        Mass {
            kilograms,
            centre: self.middle(),
            inertia: (Matrix3::identity() * across + along * along.transpose() * (axial - across))
                * kilograms,
        }
    }
}

pub fn mass_of(shapes: &[Capsule]) -> Mass {
    let parts: Vec<Mass> = shapes.iter().map(Capsule::mass).collect();
    let kilograms: f64 = parts.iter().map(|part| part.kilograms).sum();
    let centre = parts
        .iter()
        .map(|part| part.centre * part.kilograms)
        .sum::<Vector>()
        / kilograms;
    let about_centre = |part: &Mass| {
        let away = part.centre - centre;
        part.inertia
            + (Matrix3::identity() * away.norm_squared() - away * away.transpose()) * part.kilograms
    };
    Mass {
        kilograms,
        centre,
        inertia: parts.iter().map(about_centre).sum(),
    }
}

fn capsule(from: impl Into<[f64; 3]>, to: impl Into<[f64; 3]>, radius: f64) -> Capsule {
    Capsule {
        from: from.into(),
        to: to.into(),
        radius,
    }
}

/// A chain of bones, each as its joint, its name, its axis, where it ends, and its shapes.
type Chain = Vec<(String, String, Vector, Vector, Vec<Capsule>)>;

fn straight(
    joint: String,
    name: String,
    axis: Vector,
    end: Vector,
    radius: f64,
) -> (String, String, Vector, Vector, Vec<Capsule>) {
    (joint, name, axis, end, vec![capsule([0.0; 3], end, radius)])
}

fn arm() -> Chain {
    let metacarpals =
        FINGERS.map(|(_, [x, y, z], ..)| capsule([x, 0.55 * y, 0.012], [x, y, z - 0.004], 0.0118));
    let between =
        [-0.021, 0.0, 0.021].map(|y| capsule([0.0, 0.55 * y, 0.012], [0.0, y, 0.08], 0.0112));
    let heel = capsule([0.004, -0.018, 0.018], [0.002, -0.028, 0.055], 0.0135);
    let forearm = [-1.0, 1.0]
        .map(|side| capsule([0.0, 0.009 * side, 0.0], [0.0, 0.009 * side, 0.082], 0.0185));
    vec![
        (
            "forearm_rotation".into(),
            "forearm".into(),
            -Vector::z(),
            Vector::z() * 0.098,
            forearm.into(),
        ),
        (
            "wrist_flexion".into(),
            "wrist".into(),
            Vector::y(),
            Vector::zeros(),
            vec![capsule([0.0, -0.009, 0.0], [0.0, 0.009, 0.0], 0.0165)],
        ),
        (
            "wrist_deviation".into(),
            "palm".into(),
            -Vector::x(),
            Vector::zeros(),
            [&metacarpals[..], &between, &[heel]].concat(),
        ),
    ]
}

fn thumb() -> Chain {
    let along = Vector::new(0.115, 0.904, 0.41).normalize();
    // Its outer joints bend across the palm as well as towards the fingers.
    let bending = |across: f64| {
        along
            .cross(&Vector::new(across + 0.035, -0.417, 0.908))
            .normalize()
    };
    let bone = |joint: &str, name: &str, axis, length: f64, radius| {
        straight(
            format!("thumb_{joint}"),
            format!("thumb_{name}"),
            axis,
            along * length,
            radius,
        )
    };
    vec![
        bone("cmc_abduction", "base", -Vector::z(), 0.0, 0.012),
        bone("cmc_flexion", "metacarpal", bending(0.0), 0.047, 0.0135),
        bone("mcp_flexion", "proximal", bending(0.7), 0.034, 0.0105),
        bone("ip_flexion", "distal", bending(0.9), 0.024, 0.0093),
    ]
}

fn finger(name: &str, spread: f64, lengths: [f64; 3]) -> Chain {
    let knuckle = straight(
        format!("{name}_mcp_abduction"),
        format!("{name}_knuckle"),
        Vector::x() * -spread,
        Vector::zeros(),
        0.0098,
    );
    let phalanx = |(at, (joint, bone)): (usize, (&str, &str))| {
        straight(
            format!("{name}_{joint}_flexion"),
            format!("{name}_{bone}"),
            Vector::y(),
            Vector::z() * lengths[at],
            PHALANX_RADII[at],
        )
    };
    [knuckle]
        .into_iter()
        .chain(
            [("mcp", "proximal"), ("pip", "middle"), ("dip", "distal")]
                .into_iter()
                .enumerate()
                .map(phalanx),
        )
        .collect()
}

impl Skeleton {
    pub const BASE: &str = "base_link";

    /// For the built-in hand, or a profile that is based on it.
    pub fn of(hand: &Hand) -> Result<Self> {
        let fingers = FINGERS.map(|(name, knuckle, spread, lengths)| {
            ("palm", knuckle, finger(name, spread, lengths))
        });
        let chains = [
            (Self::BASE, [0.0, 0.0, 0.03], arm()),
            ("palm", [0.007, 0.019, 0.02], thumb()),
        ]
        .into_iter()
        .chain(fingers);
        let mirror = if hand.side == Side::Left { -1.0 } else { 1.0 };
        let mirrored = |[x, y, z]: [f64; 3]| [x, y * mirror, z];
        let mut bones = Vec::new();
        for (root, mut origin, chain) in chains {
            let mut parent = root.to_owned();
            for (joint, name, axis, end, shapes) in chain {
                let found = hand.joints.iter().find(|known| known.name == joint);
                bones.push(Bone {
                    joint: found
                        .ok_or_else(|| {
                            error!("only the built-in hand has a body here, and this one lacks its joint `{joint}`")
                        })?
                        .clone(),
                    parent: std::mem::replace(&mut parent, name.clone()),
                    name,
                    origin: mirrored(std::mem::replace(&mut origin, end.into())),
                    axis: mirrored((axis * mirror).into()),
                    shapes: shapes
                        .iter()
                        .map(|shape| capsule(mirrored(shape.from), mirrored(shape.to), shape.radius))
                        .collect(),
                });
            }
        }
        Ok(Self {
            base: vec![capsule([0.0, 0.0, 0.01], [0.0, 0.0, 0.02], 0.031)],
            bones,
        })
    }
}
