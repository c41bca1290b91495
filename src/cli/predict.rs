//! `semg predict`.

use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::PathBuf;

use clap::Args;
use semg_base::error::{Context, Result, ensure};
use semg_base::names::spreadsheet_text;
use semg_control::{Commander, ControlSettings};
use semg_decode::{Decoder, Hold, Model, WindowClassifier};
use serde_json::Value;

use super::output;
use super::replay::{self, rounded};

const DECISION_HEADINGS: [&str; 5] = ["time_s", "movement", "confidence", "command", "effort"];
const ROW_BUFFER_BYTES: usize = 256;

/// Decode a recording, and print a CSV row for every window
#[derive(Debug, Args)]
pub struct Predict {
    /// A file that `semg train` wrote
    model: PathBuf,
    /// A recording in any format that semg reads; if it states no sample rate, it is taken to have
    /// the model's
    recording: PathBuf,
    /// Add a column for each joint of this hand, in radians
    #[arg(long, value_name = "NAME|FILE")]
    hand: Option<String>,
    /// Add a column for each movement's confidence, at the end
    #[arg(long)]
    confidences: bool,
    /// Add the column `hold`, which says why a window moves nothing
    #[arg(long)]
    holds: bool,
    /// How readily the guard refuses a strange signal, from 0 to 1; by default as in the model
    #[arg(long, value_name = "0..1")]
    caution: Option<f64>,
    /// Learn while decoding, with no labels: find a turned ring, and follow slow drift
    #[arg(long)]
    adapt: bool,
    /// Write a model that goes on adapting where this one ended
    #[arg(long, value_name = "MODEL", requires = "adapt")]
    save: Option<PathBuf>,
    /// Print a JSON list instead of CSV
    #[arg(long)]
    json: bool,
}

impl Predict {
    pub fn run(self) -> Result<()> {
        let model = Model::load(&self.model)?;
        let mut decoder = self.decoder(&model)?;
        if let Some(path) = &self.save {
            output::check_model_path(path)?;
        }
        let mut commander = match &self.hand {
            Some(hand) => Some(replay::commander(&model, hand, ControlSettings::default())?),
            None => None,
        };
        let mut printer = RowPrinter::new(self.headings(&model, commander.as_ref()), self.json);
        let mut printed = Ok(());
        replay::decode(
            &model,
            &mut decoder,
            &self.recording,
            |time_s, classifier| {
                if let Some(commander) = &mut commander {
                    replay::steer(commander, &model, time_s, classifier.decision());
                }
                if printed.is_ok() {
                    let cells = self.cells(&model, time_s, classifier, commander.as_ref());
                    printed = printer.print(cells);
                }
                // A model that is to be saved learns from the whole recording, even if nobody reads on.
                printed.is_ok() || self.save.is_some()
            },
        )?;
        output::written(printed.and_then(|()| printer.finish()))?;
        let classifier = decoder.classifier();
        if let Some(progress) = classifier.adaptation().filter(|_| self.adapt) {
            output::say(format_args!("adapted: {progress}"));
        }
        match &self.save {
            Some(path) => classifier.adapted_model().save(path),
            None => Ok(()),
        }
    }

    fn decoder(&self, model: &Model) -> Result<Decoder> {
        let mut decoder = Decoder::new(model);
        let classifier = decoder.classifier_mut();
        classifier.set_adapting(self.adapt).in_file(&self.model)?;
        if let Some(caution) = self.caution {
            ensure!(
                classifier.caution().is_some(),
                "{}: this model is from an earlier release and has no guard; \
                 train it again",
                self.model.display()
            );
            classifier.set_caution(caution)?;
        }
        Ok(decoder)
    }

    fn headings(&self, model: &Model, commander: Option<&Commander>) -> Vec<String> {
        let mut headings = Vec::from(DECISION_HEADINGS.map(String::from));
        if model.is_regressor() {
            headings.truncate(1);
            headings.extend(model.targets().iter().map(|target| target.name.clone()));
        }
        if model.wake_movement().is_some() {
            headings.push("awake".to_owned());
        }
        if self.holds {
            headings.push("hold".to_owned());
        }
        if let Some(commander) = commander {
            headings.extend(commander.hand().joint_names().map(String::from));
        }
        if self.confidences {
            for movement in model.movements() {
                headings.push(format!("confidence_{movement}"));
            }
        }
        headings
    }

    fn cells(
        &self,
        model: &Model,
        time_s: f64,
        classifier: &WindowClassifier,
        commander: Option<&Commander>,
    ) -> Vec<Value> {
        let decision = classifier.decision();
        let mut cells = vec![rounded(time_s).into()];
        if model.is_regressor() {
            cells.extend(decision.estimates.iter().copied().map(short_number));
        } else {
            cells.extend([
                decision.movement.into(),
                short_number(decision.confidence),
                decision.command.into(),
                short_number(decision.effort),
            ]);
        }
        if model.wake_movement().is_some() {
            cells.push(u8::from(decision.awake).into());
        }
        if self.holds {
            cells.push(classifier.hold().map_or("", Hold::key).into());
        }
        if let Some(commander) = commander {
            for position in commander.positions() {
                cells.push(rounded(position).into());
            }
        }
        if self.confidences {
            for &confidence in classifier.confidences() {
                cells.push(short_number(confidence as f32));
            }
        }
        cells
    }
}

/// The shortest decimal that names this value. A plain cast would print 0.1 as 0.10000000149011612.
fn short_number(value: f32) -> Value {
    value.to_string().parse::<f64>().unwrap_or_default().into()
}

/// Prints rows as they come, as CSV or as a JSON list.
struct RowPrinter {
    out: BufWriter<StdoutLock<'static>>,
    headings: Vec<String>,
    is_json: bool,
    has_begun: bool,
}

impl RowPrinter {
    fn new(headings: Vec<String>, is_json: bool) -> Self {
        Self {
            out: BufWriter::new(io::stdout().lock()),
            headings,
            is_json,
            has_begun: false,
        }
    }

    fn print(&mut self, cells: Vec<Value>) -> io::Result<()> {
        if self.is_json {
            self.print_json(cells)?;
        } else {
            self.print_csv(&cells)?;
        }
        self.has_begun = true;
        Ok(())
    }

    fn print_json(&mut self, cells: Vec<Value>) -> io::Result<()> {
        let before = if self.has_begun { "," } else { "[" };
        let row: Value = self.headings.iter().cloned().zip(cells).collect();
        write!(self.out, "{before}\n{row}")
    }

    /// csv hides the kind of an I/O error, so it writes to memory: a closed pipe must be known.
    fn print_csv(&mut self, cells: &[Value]) -> io::Result<()> {
        let mut csv = csv::WriterBuilder::new()
            .buffer_capacity(ROW_BUFFER_BYTES)
            .from_writer(Vec::new());
        if !self.has_begun {
            let headings = self.headings.iter().map(String::as_str);
            csv.write_record(headings.map(spreadsheet_text))?;
        }
        csv.write_record(cells.iter().map(csv_cell))?;
        let bytes = csv.into_inner().map_err(|error| error.into_error())?;
        self.out.write_all(&bytes)
    }

    fn finish(mut self) -> io::Result<()> {
        if self.is_json {
            writeln!(self.out, "\n]")?;
        }
        self.out.flush()
    }
}

fn csv_cell(value: &Value) -> String {
    match value {
        Value::String(text) => spreadsheet_text(text),
        number => number.to_string(),
    }
}
