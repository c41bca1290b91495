//! `semg export`.

use std::path::PathBuf;

use clap::Args;
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::files;
use semg_base::names::spreadsheet_text;
use semg_control::body::{Skeleton, osim};
use semg_control::{Commander, ControlSettings, DEFAULT_HAND, Mode, OnRest, PolicySettings};
use semg_decode::Model;

use super::arguments::check_replaceable;
use super::output;
use super::predict::{commander, decode, rounded, steer};

const ROWS_PER_SECOND: f64 = 100.0;
/// A day.
const MOST_ROWS: f64 = 86_400.0 * ROWS_PER_SECOND;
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

impl Export {
    /// Evenly spaced rows, each a time and then every joint's position.
    fn motion(&self, model: &Model, commander: &mut Commander) -> Result<Vec<Vec<f64>>> {
        let (mut rows, mut is_too_long) = (Vec::<Vec<f64>>::new(), false);
        decode(model, &self.recording, |time_s, classifier| {
            is_too_long = time_s * ROWS_PER_SECOND > MOST_ROWS;
            while !is_too_long && rows.len() as f64 / ROWS_PER_SECOND <= time_s {
                let row_s = rows.len() as f64 / ROWS_PER_SECOND;
                commander.run_until(row_s);
                rows.push([row_s].into_iter().chain(commander.positions()).collect());
            }
            steer(commander, time_s, classifier.decision());
            !is_too_long
        })?;
        ensure!(
            !is_too_long,
            "{}: with its gaps it lasts more than a day, which is the limit",
            self.recording.display()
        );
        Ok(rows)
    }

    pub fn run(self) -> Result<()> {
        let is_opensim = match self.output.extension().map(|end| end.to_ascii_lowercase()) {
            Some(end) if end == "mot" || end == "csv" => end == "mot",
            _ => bail!(
                "{}: expected a name that ends in .mot or .csv",
                self.output.display()
            ),
        };
        let model = Model::load(&self.model)?;
        let policy = PolicySettings {
            mode: self.mode,
            on_rest: self.on_rest,
            ..PolicySettings::default()
        };
        let mut commander = commander(
            &model,
            &self.hand,
            ControlSettings {
                policy,
                ..ControlSettings::default()
            },
        )?;
        let names: Vec<String> = commander
            .hand()
            .joint_names()
            .map(spreadsheet_text)
            .collect();
        let is_motion = |head: &str| {
            head.starts_with(MOTION_NAME) || head.starts_with(&format!("time_s,{}", names[0]))
        };
        check_replaceable(&self.output, "an exported motion", is_motion)?;
        let (body_path, body) = (
            self.output.with_extension("osim"),
            is_opensim
                .then(|| Skeleton::of(commander.hand()))
                .transpose()?,
        );
        body.iter().try_for_each(|_| {
            check_replaceable(&body_path, "our hand model", |head| {
                head.contains("hand of semg_hand")
            })
        })?;

        let rows = self.motion(&model, &mut commander)?;
        let opensim_header = format!(
            "{MOTION_NAME}\nversion=1\nnRows={}\nnColumns={}\ninDegrees=yes\nendheader\n",
            rows.len(),
            names.len() + 1
        );
        let (header, separator, time, unit) = if is_opensim {
            (opensim_header, b'\t', "time", 1.0_f64.to_degrees())
        } else {
            (String::new(), b',', "time_s", 1.0)
        };
        let mut table = csv::WriterBuilder::new()
            .delimiter(separator)
            .from_writer(header.into_bytes());
        table
            .write_record([time].into_iter().chain(names.iter().map(String::as_str)))
            .in_file(&self.output)?;
        for row in &rows {
            let cells = row.iter().enumerate().map(|(at, value)| {
                rounded(if at == 0 { *value } else { value * unit }).to_string()
            });
            table.write_record(cells).in_file(&self.output)?;
        }
        files::write_atomically(&self.output, &table.into_inner().in_file(&self.output)?)?;
        body.iter().try_for_each(|skeleton| {
            files::write_atomically(&body_path, osim(skeleton).as_bytes())
        })?;
        let also = if is_opensim {
            format!(" and {}", body_path.display())
        } else {
            String::new()
        };
        output::print(format_args!("Wrote {}{also}.\n", self.output.display()))
    }
}
