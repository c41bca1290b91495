//! `semg export`.

use std::path::{Path, PathBuf};

use clap::Args;
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::files;
use semg_base::names::spreadsheet_text;
use semg_control::body::{Skeleton, osim};
use semg_control::{Commander, ControlSettings, DEFAULT_HAND, Mode, OnRest};
use semg_decode::{Decoder, Model};

use super::output::{self, check_replaceable};
use super::replay::{self, rounded};

const ROWS_PER_SECOND: f64 = 100.0;
const SECONDS_PER_DAY: f64 = 86_400.0;
const MOST_ROWS: f64 = SECONDS_PER_DAY * ROWS_PER_SECOND;
const MOTION_NAME: &str = "semg_hand motion";

/// Write a recording's decoded motion for OpenSim, or as CSV
#[derive(Debug, Args)]
pub struct Export {
    /// A file that `semg train` wrote
    model: PathBuf,
    /// A recording in any format that semg reads
    recording: PathBuf,
    /// A .mot, in degrees, which gets the matching .osim beside it; or a .csv, in radians
    #[arg(short, long, value_name = "FILE.mot|FILE.csv")]
    output: PathBuf,
    /// The hand that moves; OpenSim needs a built-in one, right or left
    #[arg(long, value_name = "NAME|FILE", default_value = DEFAULT_HAND)]
    hand: String,
    /// How a decision moves the joints
    #[arg(long, value_enum, default_value = "proportional")]
    mode: Mode,
    /// What rest does
    #[arg(long, value_enum, default_value = "hold")]
    on_rest: OnRest,
}

/// Every joint's position at one time.
struct Frame {
    time_s: f64,
    positions_rad: Vec<f64>,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let format = Format::of(&self.output)?;
        let model = Model::load(&self.model)?;
        let mut commander = replay::commander(&model, &self.hand, self.control_settings())?;
        let joints = Vec::from_iter(commander.hand().joint_names().map(spreadsheet_text));
        check_replaceable(&self.output, "an exported motion", |head| {
            head.starts_with(MOTION_NAME) || head.starts_with(&format!("time_s,{}", joints[0]))
        })?;
        let body_path = self.output.with_extension("osim");
        let mut skeleton = None;
        if format == Format::OpenSim {
            skeleton = Some(Skeleton::of(commander.hand())?);
            check_replaceable(&body_path, "our hand model", |head| {
                head.contains("hand of semg_hand")
            })?;
        }

        let frames = self.motion(&model, &mut commander)?;
        format.write(&self.output, &joints, &frames)?;
        let mut written = self.output.display().to_string();
        if let Some(skeleton) = skeleton {
            files::write_atomically(&body_path, osim(&skeleton).as_bytes())?;
            written += &format!(" and {}", body_path.display());
        }
        output::print(format_args!("Wrote {written}.\n"))
    }

    fn control_settings(&self) -> ControlSettings {
        let mut settings = ControlSettings::default();
        settings.policy.mode = self.mode;
        settings.policy.on_rest = self.on_rest;
        settings
    }

    /// The frames are evenly spaced.
    fn motion(&self, model: &Model, commander: &mut Commander) -> Result<Vec<Frame>> {
        let mut frames = Vec::new();
        let mut is_too_long = false;
        let mut decoder = Decoder::new(model);
        replay::decode(
            model,
            &mut decoder,
            &self.recording,
            |time_s, classifier| {
                is_too_long = time_s * ROWS_PER_SECOND > MOST_ROWS;
                if !is_too_long {
                    add_frames_until(time_s, commander, &mut frames);
                }
                replay::steer(commander, model, time_s, classifier.decision());
                !is_too_long
            },
        )?;
        ensure!(
            !is_too_long,
            "{}: with its gaps it lasts more than a day, which is the limit",
            self.recording.display()
        );
        Ok(frames)
    }
}

fn add_frames_until(end_s: f64, commander: &mut Commander, frames: &mut Vec<Frame>) {
    while frames.len() as f64 / ROWS_PER_SECOND <= end_s {
        let time_s = frames.len() as f64 / ROWS_PER_SECOND;
        commander.run_until(time_s);
        frames.push(Frame {
            time_s,
            positions_rad: commander.positions().collect(),
        });
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    OpenSim,
    Csv,
}

/// How a format spells its table.
struct Dialect {
    preamble: String,
    separator: u8,
    time_heading: &'static str,
    units_per_radian: f64,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("mot") => Ok(Self::OpenSim),
            Some("csv") => Ok(Self::Csv),
            _ => bail!(
                "{}: expected a name that ends in .mot or .csv",
                path.display()
            ),
        }
    }

    fn dialect(self, rows: usize, columns: usize) -> Dialect {
        match self {
            Self::OpenSim => Dialect {
                preamble: format!(
                    "{MOTION_NAME}\nversion=1\nnRows={rows}\nnColumns={columns}\n\
                     inDegrees=yes\nendheader\n"
                ),
                separator: b'\t',
                time_heading: "time",
                units_per_radian: 1.0_f64.to_degrees(),
            },
            Self::Csv => Dialect {
                preamble: String::new(),
                separator: b',',
                time_heading: "time_s",
                units_per_radian: 1.0,
            },
        }
    }

    fn write(self, path: &Path, joints: &[String], frames: &[Frame]) -> Result<()> {
        let dialect = self.dialect(frames.len(), joints.len() + 1);
        let mut table = csv::WriterBuilder::new()
            .delimiter(dialect.separator)
            .from_writer(dialect.preamble.into_bytes());
        let mut headings = vec![dialect.time_heading.to_owned()];
        headings.extend_from_slice(joints);
        table.write_record(headings).in_file(path)?;
        for frame in frames {
            let mut cells = vec![rounded(frame.time_s).to_string()];
            for position_rad in &frame.positions_rad {
                cells.push(rounded(position_rad * dialect.units_per_radian).to_string());
            }
            table.write_record(cells).in_file(path)?;
        }
        files::write_atomically(path, &table.into_inner().in_file(path)?)
    }
}
