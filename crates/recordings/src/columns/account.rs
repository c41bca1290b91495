//! Says why each column was taken or left out.

use semg_base::names;

use super::choice::{Choice, rates_agree};
use super::column::Column;
use super::role::Role;

const SLOWER: &str = "a lower sample rate";

/// Fills in the header's provenance, and warns of what the user has not left out by choice.
pub fn give(choice: &mut Choice, columns: &[Column], are_listed: bool) {
    let taken_role = columns[choice.signals[0]].role;
    let mut is_taken = vec![false; columns.len()];
    for &at in &choice.signals {
        is_taken[at] = true;
    }
    let mut left_out = Vec::new();
    for (at, column) in columns.iter().enumerate() {
        if !is_taken[at] && column.role != Role::Empty {
            let reason = reason_to_leave(choice, at, column, taken_role, are_listed);
            choice.header.provenance.leave_out(&column.name, reason);
            left_out.push(&column.name);
        }
    }
    let header = &mut choice.header;
    header.label_column = choice.label.map(|at| columns[at].name.clone());
    let provenance = &mut header.provenance;
    provenance.emg = Vec::from_iter(header.channels.iter().map(|one| one.name.clone()));
    provenance.emg_reason = reason_to_take(taken_role, are_listed).into();
    provenance.rate_from = header.rate_hz.map(|_| "the file's header".into());
    let label_column = header.label_column.as_ref();
    provenance.labels_from = label_column.map(|name| format!("the column `{name}`"));
    if !are_listed && !left_out.is_empty() {
        let note = format!("not taken for EMG: {}", names::list(left_out));
        header.notes.push(note);
    }
    if let Some(slower) = provenance.left_out.get(SLOWER) {
        header.notes.push(format!(
            "left out for {SLOWER}: {}; list them under `channels` to read them instead",
            names::list(slower)
        ));
    }
}

fn reason_to_take(role: Role, are_listed: bool) -> &'static str {
    match role {
        _ if are_listed => "listed under `channels`",
        Role::Emg => "the file calls them EMG",
        _ => "nothing shows them to be anything else",
    }
}

fn reason_to_leave(
    choice: &Choice,
    at: usize,
    column: &Column,
    taken_role: Role,
    are_listed: bool,
) -> &'static str {
    match column.role {
        _ if choice.label == Some(at) => "labels",
        _ if choice.repetition == Some(at) => "numbers of repetitions",
        Role::Time => "times",
        Role::Counter => "a counter",
        Role::Label | Role::Repetition => "labels that are not used",
        Role::Other | Role::Empty => "no EMG, by name, unit or content",
        _ if are_listed => "not listed under `channels`",
        role if role == taken_role && !rates_agree(column.rate_hz, choice.header.rate_hz) => SLOWER,
        _ => "not called EMG, as others are",
    }
}
