//! The sets of features that the literature has named.

use super::Kind;

pub const FEATURES: &[Kind] = &[
    // These are the time-domain features of Hudgins et al. (1993).
    Kind::set("hudgins", &["mav", "zc", "ssc", "wl"]),
    Kind::set("tdar", &["hudgins", "ar"]),
    // Phinyomark et al. (2018) chose these two for low sample rates.
    Kind::set("ls4", &["ls", "mfl", "msr", "wamp"]),
    Kind::set("ls9", &["ls4", "zc", "rms", "iav", "dasdv", "var"]),
];
