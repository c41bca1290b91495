//! An adult's right hand in metres. With every joint at zero all frames are parallel: z runs along
//! the fingers, the palm faces x, and the thumb lies towards y.

use super::capsule::{Capsule, Vector};

pub const BASE: &str = "base_link";
pub const MOUNT: Capsule = Capsule::new([0.0, 0.0, 0.01], [0.0, 0.0, 0.02], 0.031);
const PALM: &str = "palm";
/// The palm is this much narrower at the wrist than at the knuckles.
const PALM_TAPER: f64 = 0.55;

/// Bones, of which each hangs on the one before.
pub struct Chain {
    /// The first hangs on this bone, at `origin` in its frame.
    pub root: &'static str,
    pub origin: [f64; 3],
    pub segments: Vec<Segment>,
}

/// A bone, with the joint at its start.
pub struct Segment {
    pub joint: String,
    pub name: String,
    pub axis: Vector,
    /// The next bone starts here.
    pub end: Vector,
    pub shapes: Vec<Capsule>,
}

impl Segment {
    fn straight(joint: String, name: String, axis: Vector, end: Vector, radius: f64) -> Self {
        Self {
            joint,
            name,
            axis,
            end,
            shapes: vec![Capsule::new([0.0; 3], end.into(), radius)],
        }
    }
}

struct Finger {
    name: &'static str,
    knuckle: [f64; 3],
    /// This is 1 if it spreads towards the thumb, and -1 if away from it.
    spread: f64,
    phalanx_lengths: [f64; 3],
}

const FINGERS: [Finger; 4] = [
    Finger {
        name: "index",
        knuckle: [0.0, 0.0315, 0.088],
        spread: 1.0,
        phalanx_lengths: [0.042, 0.025, 0.018],
    },
    Finger {
        name: "middle",
        knuckle: [0.0, 0.0105, 0.092],
        spread: 1.0,
        phalanx_lengths: [0.046, 0.028, 0.019],
    },
    Finger {
        name: "ring",
        knuckle: [0.0, -0.0105, 0.088],
        spread: -1.0,
        phalanx_lengths: [0.043, 0.026, 0.019],
    },
    Finger {
        name: "little",
        knuckle: [0.0, -0.0310, 0.080],
        spread: -1.0,
        phalanx_lengths: [0.034, 0.020, 0.017],
    },
];
const FINGER_JOINTS: [&str; 3] = ["mcp", "pip", "dip"];
const PHALANGES: [&str; 3] = ["proximal", "middle", "distal"];
const PHALANX_RADII: [f64; 3] = [0.0093, 0.0085, 0.0077];
const KNUCKLE_RADIUS: f64 = 0.0098;

/// Each chain comes after the one that it hangs on.
pub fn chains() -> Vec<Chain> {
    let mut chains = vec![arm(), thumb()];
    chains.extend(FINGERS.iter().map(finger));
    chains
}

fn arm() -> Chain {
    let radius_and_ulna =
        [-0.009, 0.009].map(|y| Capsule::new([0.0, y, 0.0], [0.0, y, 0.082], 0.0185));
    let forearm = Segment {
        joint: "forearm_rotation".into(),
        name: "forearm".into(),
        axis: -Vector::z(),
        end: Vector::z() * 0.098,
        shapes: radius_and_ulna.into(),
    };
    let wrist = Segment {
        joint: "wrist_flexion".into(),
        name: "wrist".into(),
        axis: Vector::y(),
        end: Vector::zeros(),
        shapes: vec![Capsule::new([0.0, -0.009, 0.0], [0.0, 0.009, 0.0], 0.0165)],
    };
    let palm = Segment {
        joint: "wrist_deviation".into(),
        name: PALM.into(),
        axis: -Vector::x(),
        end: Vector::zeros(),
        shapes: palm_shapes(),
    };
    Chain {
        root: BASE,
        origin: [0.0, 0.0, 0.03],
        segments: vec![forearm, wrist, palm],
    }
}

fn palm_shapes() -> Vec<Capsule> {
    let mut shapes = Vec::new();
    for finger in &FINGERS {
        let [x, y, z] = finger.knuckle;
        let metacarpal = Capsule::new([x, PALM_TAPER * y, 0.012], [x, y, z - 0.004], 0.0118);
        shapes.push(metacarpal);
    }
    for y in [-0.021, 0.0, 0.021] {
        let between = Capsule::new([0.0, PALM_TAPER * y, 0.012], [0.0, y, 0.08], 0.0112);
        shapes.push(between);
    }
    let heel = Capsule::new([0.004, -0.018, 0.018], [0.002, -0.028, 0.055], 0.0135);
    shapes.push(heel);
    shapes
}

fn thumb() -> Chain {
    Chain {
        root: PALM,
        origin: [0.007, 0.019, 0.02],
        segments: vec![
            thumb_bone("cmc_abduction", "base", -Vector::z(), 0.0, 0.012),
            thumb_bone("cmc_flexion", "metacarpal", thumb_axis(0.0), 0.047, 0.0135),
            thumb_bone("mcp_flexion", "proximal", thumb_axis(0.7), 0.034, 0.0105),
            thumb_bone("ip_flexion", "distal", thumb_axis(0.9), 0.024, 0.0093),
        ],
    }
}

fn thumb_direction() -> Vector {
    Vector::new(0.115, 0.904, 0.41).normalize()
}

/// The thumb's outer joints bend `across` the palm as well as towards the fingers.
fn thumb_axis(across: f64) -> Vector {
    let towards = Vector::new(across + 0.035, -0.417, 0.908);
    thumb_direction().cross(&towards).normalize()
}

fn thumb_bone(joint: &str, name: &str, axis: Vector, length: f64, radius: f64) -> Segment {
    Segment::straight(
        format!("thumb_{joint}"),
        format!("thumb_{name}"),
        axis,
        thumb_direction() * length,
        radius,
    )
}

fn finger(finger: &Finger) -> Chain {
    let name = finger.name;
    let knuckle = Segment::straight(
        format!("{name}_mcp_abduction"),
        format!("{name}_knuckle"),
        Vector::x() * -finger.spread,
        Vector::zeros(),
        KNUCKLE_RADIUS,
    );
    let mut segments = vec![knuckle];
    for (index, length) in finger.phalanx_lengths.into_iter().enumerate() {
        segments.push(Segment::straight(
            format!("{name}_{}_flexion", FINGER_JOINTS[index]),
            format!("{name}_{}", PHALANGES[index]),
            Vector::y(),
            Vector::z() * length,
            PHALANX_RADII[index],
        ));
    }
    Chain {
        root: PALM,
        origin: finger.knuckle,
        segments,
    }
}
