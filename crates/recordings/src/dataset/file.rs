//! Reads one file of a dataset, and cuts it into trials.

use std::ops::Range;
use std::path::Path;

use semg_base::error::{Result, bail, ensure};
use semg_base::names;
use semg_base::provenance::Provenance;
use semg_base::selection::Selection;
use semg_base::targets::TargetRun;
use semg_base::trials::{Channel, Trial, field};

use super::index::Dataset;
use super::pattern::Entry;
use super::segments::{self, Segment};
use super::target_signal::TargetSignal;
use super::targets::{self, Emg};
use super::{cued_targets, events};
use crate::bag;
use crate::reader::Mark;
use crate::stream::{Run, Stream};

/// This is the movement of a recording that has targets and no labels.
const UNLABELLED: &str = "unlabelled";

pub struct File<'a> {
    pub path: &'a Path,
    pub rate_hz: f64,
    pub channels: Vec<Channel>,
    pub targets: Vec<Channel>,
    pub trials: Vec<Trial>,
    /// These do not name the file, so that those of several files can be compared.
    pub notes: Vec<String>,
    /// Whether a trial that is only a part of the file has the repetition 0.
    pub has_stretch_numbered_zero: bool,
    pub provenance: Provenance,
    pub label_column: Option<String>,
    runs: Vec<Run>,
    signals: Vec<TargetSignal>,
}

impl<'a> File<'a> {
    pub fn read(dataset: &Dataset, entry: &'a Entry, selection: &Selection) -> Result<Self> {
        let settings = &dataset.settings;
        let mut stream = Stream::open(&entry.path, selection)?;
        let whose = dataset.path.display().to_string();
        let Some(rate_hz) = stream.rate_hz(settings.sample_rate_hz, &whose)? else {
            bail!(
                "{}: the file states no sample rate; add `sample_rate_hz` to its dataset.yaml",
                entry.path.display()
            );
        };
        let runs = stream.read_all()?;
        let emg = Emg {
            rate_hz,
            stated_rate_hz: stream.header().rate_hz,
            timing: stream.header().timing,
            length: stream.length(),
        };
        let mut signals = Vec::new();
        if !settings.targets.is_empty() {
            signals = targets::read(dataset, entry, &emg, &mut stream.bare_notes)?;
        }
        let mut file = Self {
            path: &entry.path,
            rate_hz,
            channels: stream.header().channels.clone(),
            targets: signals.iter().map(|one| one.channel.clone()).collect(),
            trials: Vec::new(),
            notes: std::mem::take(&mut stream.bare_notes),
            provenance: stream.provenance.clone(),
            label_column: stream.header().label_column.clone(),
            has_stretch_numbered_zero: false,
            runs,
            signals,
        };
        if file.runs.len() > 1 {
            file.notes
                .push("samples are missing; no window spans a gap".into());
        }
        for segment in file.segments(dataset, entry, stream)? {
            file.add_trial(dataset, entry, segment);
        }
        if !file.signals.is_empty() {
            let gaps = targets::note_of_gaps(&file.signals, &file.trials, rate_hz);
            file.notes.extend(gaps);
        }
        // The trials have their own copies, and many files are held at once.
        file.runs = Vec::new();
        file.signals = Vec::new();
        Ok(file)
    }

    fn segments(
        &mut self,
        dataset: &Dataset,
        entry: &Entry,
        mut stream: Stream,
    ) -> Result<Vec<Segment>> {
        let marks = stream.marks.take().unwrap_or_default();
        if let Some(movement) = entry.fields.get(field::MOVEMENT) {
            let own = self
                .provenance
                .labels_from
                .replace("`{movement}` in `files`".into());
            if let Some(own) = own
                && marks
                    .iter()
                    .any(|mark| !mark.text.is_empty() && mark.text != marks[0].text)
            {
                self.notes.push(format!(
                    "it has labels that change, in {own}, but all of it is taken for the \
                     movement in its \
                     name; to use them, give `{{movement}}` in `files` another name"
                ));
            }
            return Ok(vec![Segment {
                samples: 0..self.end(),
                movement: movement.clone(),
                repetition: None,
            }]);
        }
        if let Some(events) = dataset.events_path(entry)? {
            self.provenance.labels_from = Some("the file that `events` names".into());
            return self.cut(dataset, events::read(&events, self.rate_hz)?);
        }
        stream.check_labels()?;
        self.cut(dataset, marks)
    }

    fn end(&self) -> u64 {
        let last = self.runs.last();
        last.map_or(0, |run| run.end(self.channels.len()))
    }

    fn cut(&mut self, dataset: &Dataset, marks: Vec<Mark>) -> Result<Vec<Segment>> {
        let path = self.path.display();
        let end = self.end();
        if !self.signals.is_empty() && marks.iter().all(|mark| mark.text.is_empty()) {
            return Ok(unlabelled_segments(&marks, end));
        }
        let late = marks
            .iter()
            .filter(|mark| mark.start >= end && !mark.text.is_empty())
            .count();
        if late > 0 {
            let end_s = end as f64 / self.rate_hz;
            let note = format!("{late} labels lie past its end, at {end_s:.1} s");
            self.notes.push(note);
        }
        let mut unlisted = Vec::new();
        let segments = segments::cut(marks, end, &dataset.settings, &mut unlisted);
        if !unlisted.is_empty() {
            let unlisted = names::list(names::distinct(unlisted));
            ensure!(
                !segments.is_empty(),
                "{path}: `movements` lists none of its labels, which are: {unlisted}"
            );
            let note = format!("left out labels that `movements` does not list: {unlisted}");
            self.notes.push(note);
        }
        Ok(segments)
    }

    /// A bag that was started and stopped before any cue does not spoil the others beside it.
    pub fn check_has_labels(&self, is_alone: bool) -> Result<()> {
        ensure!(
            !self.trials.is_empty() || (!is_alone && bag::is_bag(self.path)),
            "{}: found no labels; put {{movement}} in `files`, \
             or give `label_column` or `events`, in a dataset.yaml",
            self.path.display()
        );
        Ok(())
    }

    fn add_trial(&mut self, dataset: &Dataset, entry: &Entry, segment: Segment) {
        let Range { start, end } = segment.samples;
        let is_whole = start == 0 && end == self.end();
        let mut origin = self.path.display().to_string();
        if !is_whole {
            origin += &format!(" at {:.2} s", start as f64 / self.rate_hz);
        }
        let mut fields = entry.fields.clone();
        fields.insert(field::MOVEMENT.into(), segment.movement);
        if let Some(repetition) = segment.repetition {
            fields.entry(field::REPETITION.into()).or_insert(repetition);
        }
        let kept_start = start + self.samples_in(dataset.settings.trim_start_ms);
        let kept_end = end.saturating_sub(self.samples_in(dataset.settings.trim_end_ms));
        let mut trial = Trial {
            origin,
            fields,
            runs: Vec::new(),
            targets: Vec::new(),
        };
        for run in &self.runs {
            let channels = self.channels.len();
            let kept = kept_start.max(run.first_sample)..kept_end.min(run.end(channels));
            if kept.is_empty() {
                continue;
            }
            let from = (kept.start - run.first_sample) as usize * channels;
            let to = (kept.end - run.first_sample) as usize * channels;
            trial.runs.push(run.samples[from..to].to_vec());
            if dataset.settings.has_targets() {
                trial
                    .targets
                    .push(self.target_run(dataset, start..end, kept));
            }
        }
        self.has_stretch_numbered_zero |= !is_whole && trial.field(field::REPETITION) == "0";
        self.trials.push(trial);
    }

    fn samples_in(&self, ms: f64) -> u64 {
        (ms * self.rate_hz / 1000.0).round() as u64
    }

    /// The targets at the `kept` samples of a trial that lasted through `whole`.
    fn target_run(&self, dataset: &Dataset, whole: Range<u64>, kept: Range<u64>) -> TargetRun {
        TargetRun {
            recording: names::fingerprint(&self.path.to_string_lossy()),
            first_sample: kept.start,
            values: match dataset.settings.cue_shape {
                Some(shape) => cued_targets::efforts(shape, &whole, kept, self.rate_hz),
                None => self.measured_targets(kept),
            },
        }
    }

    fn measured_targets(&self, samples: Range<u64>) -> Vec<f32> {
        let width = self.signals.len();
        let mut values = vec![0.0; (samples.end - samples.start) as usize * width];
        for (column, signal) in self.signals.iter().enumerate() {
            for (row, value) in signal.values(samples.clone()).enumerate() {
                values[row * width + column] = value;
            }
        }
        values
    }
}

/// The whole recording, cut where its repetition changes.
fn unlabelled_segments(marks: &[Mark], end: u64) -> Vec<Segment> {
    let mut segments = vec![Segment {
        samples: 0..end,
        movement: UNLABELLED.into(),
        repetition: None,
    }];
    for mark in marks {
        if let Some(last) = segments.last_mut() {
            last.samples.end = mark.start.min(end);
        }
        segments.push(Segment {
            samples: mark.start..end,
            movement: UNLABELLED.into(),
            repetition: mark.repetition.clone(),
        });
    }
    segments.retain(|segment| !segment.samples.is_empty());
    segments
}
