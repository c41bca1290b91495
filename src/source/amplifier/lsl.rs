//! A stream of the Lab Streaming Layer, in whatever unit it has.

use std::time::Duration;

use labstream::{Chunk, Format, Inlet, Query, StreamInfo};
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::MAX_COLUMNS;
use semg_base::names;
use semg_recordings::{Column, Role};

use super::device::{Connection, Device, Link, READ_WAIT, numbered_columns};
use super::kind::Kind;
use super::samples::Samples;
use crate::parameters::parameters;

pub const AMPLIFIER: Kind = Kind::of::<Lsl>();

const SEARCH: Duration = Duration::from_secs(1);
const PATIENCE: Duration = Duration::from_secs(3);
const CHUNK_SAMPLES: usize = 1024;
/// Stamps come in bunches and can step back, so only a leap past the latest by more than both of
/// these is a loss.
const LEAST_LEAP_S: f64 = 0.1;
const LEAST_LEAP_SAMPLES: f64 = 5.0;
const LONGEST_LOSS_S: f64 = 3600.0;
/// A stamp that steps back by more than this comes from a clock that was set, and is followed.
const MOST_STEP_BACK_S: f64 = 1.0;

parameters! {
    struct Lsl in "lsl" {
        /// The stream's name. Empty takes the one of `lsl.type`.
        name: String = "";
        /// The stream's type.
        r#type: String = "EMG";
    }
}

/// The streams that answer within `wait`.
pub fn streams(wait: Duration) -> Result<Vec<StreamInfo>> {
    labstream::resolve_all(&Query::all(), wait).at("searching for LSL streams")
}

impl Device for Lsl {
    fn place(&self) -> String {
        if self.name.is_empty() {
            format!("LSL stream of type `{}`", self.r#type)
        } else {
            format!("LSL stream `{}`", self.name)
        }
    }

    fn connect(&self) -> Result<Connection> {
        let all = streams(SEARCH)?;
        let info = self.choose(&all).at("searching")?;
        check_signal(info).at("opening")?;
        let columns = fetch_columns(info)?;
        let inlet = Inlet::builder(info)
            .recover(false)
            .open(PATIENCE)
            .at("opening, which a firewall may block")?;
        let link = InletLink {
            inlet,
            chunk: Chunk::new(columns.len(), CHUNK_SAMPLES),
            losses: LossFinder {
                rate_hz: info.rate(),
                ..LossFinder::default()
            },
        };
        Ok(Connection::new(link, columns))
    }

    fn cure_for_silence(&self) -> &'static str {
        "check that the amplifier's LSL app is still acquiring"
    }
}

impl Lsl {
    fn wants(&self, info: &StreamInfo) -> bool {
        if self.name.is_empty() {
            info.stream_type().eq_ignore_ascii_case(&self.r#type)
        } else {
            info.name() == self.name
        }
    }

    fn choose<'a>(&self, all: &'a [StreamInfo]) -> Result<&'a StreamInfo> {
        let wanted: Vec<&StreamInfo> = all.iter().filter(|info| self.wants(info)).collect();
        match wanted[..] {
            [info] => Ok(info),
            [] => bail!(
                "not found among {}; start the amplifier's LSL app, check the firewall, or set \
                 `lsl.name`",
                names::list(all.iter().map(describe))
            ),
            // To guess could put somebody else's arm in charge of this hand.
            _ => bail!(
                "several match, {}; give each its own name, and set `lsl.name`",
                names::list(wanted.into_iter().map(describe))
            ),
        }
    }
}

fn describe(info: &StreamInfo) -> String {
    format!(
        "`{}` of type `{}` on {}",
        info.name(),
        info.stream_type(),
        info.hostname()
    )
}

fn check_signal(info: &StreamInfo) -> Result<()> {
    ensure!(
        info.rate() > 0.0 && info.format() != Format::String,
        "it has no regular rate, or holds text; choose the signal's stream with `lsl.name`"
    );
    let channels = info.channel_count();
    ensure!(
        (1..=MAX_COLUMNS).contains(&channels),
        "{channels} channels; expected 1 to {MAX_COLUMNS}"
    );
    Ok(())
}

/// A channel has the stream's label for it, or else a number.
fn fetch_columns(info: &StreamInfo) -> Result<Vec<Column>> {
    let described = info
        .fetch(PATIENCE)
        .at("asking for its channels, which a firewall may block")?;
    let mut columns = numbered_columns(info.channel_count(), info.rate());
    for (column, channel) in columns.iter_mut().zip(described.channels()) {
        if channel.label.is_empty() {
            continue;
        }
        *column = Column::signal(&channel.label, &channel.unit, column.rate_hz);
        if channel.kind.eq_ignore_ascii_case("emg") {
            column.role = Role::Emg;
        }
    }
    Ok(columns)
}

struct InletLink {
    inlet: Inlet,
    chunk: Chunk<f32>,
    losses: LossFinder,
}

impl Link for InletLink {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        self.chunk.clear();
        self.inlet
            .pull_chunk(&mut self.chunk, READ_WAIT)
            .at("streaming")?;
        ensure!(
            !self.chunk.is_empty() || !self.inlet.is_finished(),
            "streaming: the stream has ended; start the amplifier's LSL app again"
        );
        for (stamp_s, values) in self.chunk.iter() {
            samples.lose(self.losses.lost_before(stamp_s));
            samples.push(values.iter().copied());
        }
        Ok(self.chunk.len() == self.chunk.capacity_samples())
    }
}

/// LSL does not count samples, so only their stamps tell of a loss.
#[derive(Default)]
struct LossFinder {
    rate_hz: f64,
    latest_s: Option<f64>,
    /// How many samples have come with the latest stamp or an earlier one. A sender may give a
    /// whole
    /// block one stamp.
    bunched: f64,
    /// The most that there have been. The first bunch is not judged, since it may be only a part.
    longest_bunch: Option<f64>,
}

impl LossFinder {
    fn lost_before(&mut self, stamp_s: f64) -> u64 {
        let leap_s = stamp_s - *self.latest_s.get_or_insert(stamp_s);
        if (-MOST_STEP_BACK_S..=0.0).contains(&leap_s) {
            self.bunched += 1.0;
            return 0;
        }
        self.latest_s = Some(stamp_s);
        let bunched = std::mem::replace(&mut self.bunched, 1.0);
        let is_first = self.longest_bunch.is_none();
        let longest = bunched.max(self.longest_bunch.unwrap_or(0.0));
        self.longest_bunch = Some(longest);
        let missing = leap_s.min(LONGEST_LOSS_S) * self.rate_hz - bunched;
        let least = (LEAST_LEAP_S * self.rate_hz)
            .max(LEAST_LEAP_SAMPLES)
            .max(longest / 2.0);
        if missing > least && !is_first {
            missing.round() as u64
        } else {
            0
        }
    }
}
