//! Says which more movements a recalibration needs.

use semg_base::names;

use super::check::Refusal;
use super::likeness::Likeness;
use super::new_signal::NewSignal;
use super::ring;

/// The turn is in doubt unless it fits this much better than any that is far from it.
const SURE_LEAD: f64 = 1.25;
const FAR_DEG: f64 = 50.0;
/// With fewer movements than this, the user is told which to add.
const AMPLE_MOVEMENTS: usize = 3;

/// Says so if two turns that lie far apart fit about as well, and another movement could tell.
pub fn doubt_of_turn(signal: &NewSignal, likeness: &Likeness) -> Option<Refusal> {
    let electrodes = signal.model.channels();
    let best = likeness.turn();
    let misfits = likeness.misfits(&likeness.named);
    let (&other, misfit) = (likeness.turns.iter().zip(misfits))
        .filter(|(turn, _)| ring::degrees(*turn - best, electrodes).abs() > FAR_DEG)
        .min_by(|a, b| a.1.total_cmp(&b.1))?;
    if misfit - likeness.misfit(&likeness.named) >= SURE_LEAD {
        return None;
    }
    let apart = (other - best).rem_euclid(electrodes as f64).round() as usize;
    let wanted = *most_telling(signal, apart).first()?;
    let shift = signal.model.contents.ring_shift as f64;
    Some(Refusal::TurnInDoubt {
        degrees: [best, other].map(|turn| ring::degrees(turn - shift, electrodes)),
        wanted: signal.name(wanted).to_owned(),
    })
}

/// Says which movements to add, if few were shown.
pub fn movements_to_add(signal: &NewSignal) -> Option<String> {
    let roles = signal.model.roles();
    let shown = signal
        .classes
        .iter()
        .filter(|&&class| roles.is_moving(class))
        .count();
    let mut wanted = most_telling(signal, 1);
    wanted.truncate(AMPLE_MOVEMENTS.saturating_sub(shown));
    if wanted.is_empty() {
        return None;
    }
    let quoted = wanted
        .iter()
        .map(|&class| format!("`{}`", signal.name(class)));
    let wanted = names::list(quoted);
    if shown == 0 && signal.is_ring() {
        Some(format!(
            "rest alone does not show how the ring has turned; add {wanted}"
        ))
    } else {
        Some(format!(
            "the movements that were not shown are only estimated; for a better model, add {wanted}"
        ))
    }
}

/// The movements that were not shown. Those come first whose pattern changes most when it is moved
/// by this many channels.
fn most_telling(signal: &NewSignal, channels_apart: usize) -> Vec<usize> {
    let logs = signal.trained_logs();
    let mut classes = signal.model.roles().moving(logs.nrows());
    classes.retain(|class| !signal.classes.contains(class));
    let mut changes = Vec::new();
    for pattern in logs.rows() {
        let moved = pattern.iter().cycle().skip(channels_apart);
        changes.push(
            pattern
                .iter()
                .zip(moved)
                .map(|(a, b)| (a - b).powi(2))
                .sum::<f64>(),
        );
    }
    classes.sort_by(|&a, &b| changes[b].total_cmp(&changes[a]));
    classes
}
