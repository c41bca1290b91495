//! A stream of the Lab Streaming Layer, in whatever unit it has.

use std::time::Duration;

use labstream::{Chunk, Format, Inlet, Query, StreamInfo};
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::MAX_COLUMNS;
use semg_base::names;
use semg_recordings::{Column, Role};

use super::{Connection, Device, Kind, Link, READ_WAIT, Samples, numbered_columns};
use crate::parameters::parameters;

const SEARCH: Duration = Duration::from_secs(1);
const PATIENCE: Duration = Duration::from_secs(3);
/// Stamps come in bunches and can step back, so only a leap this far past the latest, and five
/// samples, is a loss.
const LEAST_LEAP_S: f64 = 0.1;

pub const AMPLIFIER: Kind = Kind::of::<Lsl>();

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
        let is_wanted = |info: &&StreamInfo| {
            if self.name.is_empty() {
                info.stream_type().eq_ignore_ascii_case(&self.r#type)
            } else {
                info.name() == self.name
            }
        };
        let described = |info: &StreamInfo| {
            format!(
                "`{}` of type `{}` on {}",
                info.name(),
                info.stream_type(),
                info.hostname()
            )
        };
        let info = match all.iter().filter(is_wanted).collect::<Vec<&StreamInfo>>()[..] {
            [info] => info,
            [] => bail!(
                "searching: not found among {}; start the amplifier's LSL app, check the firewall, or set `lsl.name`",
                names::list(all.iter().map(described))
            ),
            // To guess could put somebody else's arm in charge of this hand.
            ref several => bail!(
                "searching: several match, {}; give each its own name, and set `lsl.name`",
                names::list(several.iter().copied().map(described))
            ),
        };
        ensure!(
            info.rate() > 0.0 && info.format() != Format::String,
            "opening: it has no regular rate, or holds text; choose the signal's stream with `lsl.name`"
        );
        ensure!(
            (1..=MAX_COLUMNS).contains(&info.channel_count()),
            "opening: {} channels; expected 1 to {MAX_COLUMNS}",
            info.channel_count()
        );
        let described = info
            .fetch(PATIENCE)
            .at("asking for its channels, which a firewall may block")?;
        let inlet = Inlet::builder(info)
            .recover(false)
            .open(PATIENCE)
            .at("opening, which a firewall may block")?;
        let mut columns = numbered_columns(info.channel_count(), info.rate());
        for (column, channel) in columns
            .iter_mut()
            .zip(described.channels())
            .filter(|(_, channel)| !channel.label.is_empty())
        {
            *column = Column::signal(&channel.label, &channel.unit, column.rate_hz);
            column.role = if channel.kind.eq_ignore_ascii_case("emg") {
                Role::Emg
            } else {
                column.role
            };
        }
        let link = Box::new(Puller {
            chunk: Chunk::new(columns.len(), 1024),
            rate_hz: info.rate(),
            latest_s: None,
            inlet,
        });
        Ok(Connection {
            link,
            columns,
            notes: Vec::new(),
        })
    }

    fn cure_for_silence(&self) -> &'static str {
        "check that the amplifier's LSL app is still acquiring"
    }
}

struct Puller {
    inlet: Inlet,
    chunk: Chunk<f32>,
    rate_hz: f64,
    latest_s: Option<f64>,
}

impl Link for Puller {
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
            let leap_s = stamp_s - self.latest_s.unwrap_or(stamp_s);
            if leap_s > LEAST_LEAP_S.max(5.0 / self.rate_hz) {
                samples
                    .lose(((leap_s.min(3600.0) * self.rate_hz).round() as u64).saturating_sub(1));
            }
            // A clock that was set back is followed.
            self.latest_s = Some(if (-1.0..0.0).contains(&leap_s) {
                stamp_s - leap_s
            } else {
                stamp_s
            });
            samples.push(values.iter().copied());
        }
        Ok(self.chunk.len() == self.chunk.capacity_samples())
    }
}
