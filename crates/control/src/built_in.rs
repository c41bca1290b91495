//! The hand profiles that come with the package.

use semg_base::error::{Context, Result};
use semg_base::files::embedded;
use semg_base::{names, yaml};

use super::profile::Profile;

/// Each name with its file's text.
pub const BUILT_IN_HANDS: [(&str, &str); 15] = embedded!("hands", ".yaml":
    "right", "left",
    "allegro", "allegro_left",
    "leap", "leap_left",
    "schunk_svh", "schunk_svh_left",
    "inspire_rh56", "inspire_rh56_left",
    "qb_softhand", "qb_softhand_left",
    "exo_glove", "exo_glove_left",
    "right_cyberglove"
);
pub const DEFAULT_HAND: &str = "right";

pub fn text(name: &str) -> Option<&'static str> {
    let (_, text) = BUILT_IN_HANDS
        .into_iter()
        .find(|(known, _)| *known == name)?;
    Some(text)
}

pub fn profile(name: &str) -> Result<Profile> {
    let Some(text) = text(name) else {
        let known = BUILT_IN_HANDS.map(|(known, _)| known);
        return Err(names::unknown("hand", name, known));
    };
    with_base(yaml::parse(text)?)
}

/// Completes a profile from the built-in one that it is `based_on`.
pub fn with_base(own: Profile) -> Result<Profile> {
    let Some(name) = &own.based_on else {
        return Ok(own);
    };
    let base = profile(name).at("based_on")?;
    Ok(own.over(base))
}
