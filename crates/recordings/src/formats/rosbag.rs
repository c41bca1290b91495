//! A ROS 2 bag: the frames of one topic, labelled by its cues.

use std::collections::{HashMap, VecDeque};

use indexmap::IndexMap;
use semg_base::error::{Result, bail, ensure};
use semg_base::limits::{check_channels, same_rate};
use semg_base::names;
use semg_base::sequence::{Arrival, Sequencer};

use super::format::{Format, Input};
use crate::bag::cdr::{self, FRAME_TYPE, TEXT_TYPE};
use crate::bag::{Message, Messages, RawFrame, starts_as_bag};
use crate::columns::{Choice, Column, Role};
use crate::reader::{Block, Header, MAX_SAMPLE_NUMBER, Mark, Reader};

pub const FORMAT: &dyn Format = &Rosbag;

struct Rosbag;

impl Format for Rosbag {
    fn recognises(&self, input: &Input) -> bool {
        input.path.is_dir() || starts_as_bag(input.head)
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        Ok(Box::new(BagReader::open(input)?))
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["mcap", "db3"]
    }
}

#[derive(Clone)]
struct Cue {
    logged_ns: u64,
    text: String,
}

/// What a first reading finds on each topic.
#[derive(Default)]
struct Survey {
    first_frames: IndexMap<String, RawFrame>,
    cues: HashMap<String, Vec<Cue>>,
}

impl Survey {
    fn add(&mut self, message: &Message) -> Result<()> {
        let topic = message.topic;
        let has_labels = topic.ends_with("cue") || topic.ends_with("meant");
        if message.kind == FRAME_TYPE && !self.first_frames.contains_key(topic) {
            let frame = RawFrame::read(message.data)?;
            self.first_frames.insert(topic.into(), frame);
        } else if message.kind == TEXT_TYPE && has_labels {
            self.cues.entry(topic.into()).or_default().push(Cue {
                logged_ns: message.logged_ns,
                text: cdr::read_text(message.data)?,
            });
        }
        Ok(())
    }

    /// A raw topic is best, and a filtered one worst.
    fn best_topic(&self) -> Option<&String> {
        self.first_frames
            .keys()
            .min_by_key(|topic| (!topic.ends_with("raw"), topic.ends_with("filtered"), *topic))
    }

    /// The topic of the cues that belong best to the frames on `topic`.
    fn cue_topic(&self, topic: &str) -> Option<&String> {
        let (namespace, _) = topic.rsplit_once('/').unwrap_or_default();
        self.cues
            .keys()
            .min_by_key(|name| (!name.starts_with(namespace), !name.ends_with("cue"), *name))
    }

    /// Those cues, in order of time.
    fn cues_for(&self, topic: &str) -> VecDeque<Cue> {
        let best = self.cue_topic(topic);
        let mut cues = best.map_or_else(Vec::new, |name| self.cues[name].clone());
        cues.sort_by_key(|cue| cue.logged_ns);
        cues.into()
    }
}

struct LoggedFrame {
    logged_ns: u64,
    frame: RawFrame,
}

/// Picks one topic's frames, without those that are repeated or overtaken.
struct FrameFilter {
    topic: String,
    channels: usize,
    rate_hz: f64,
    sequencer: Sequencer,
}

impl FrameFilter {
    fn accept(&mut self, message: &Message) -> Result<Option<LoggedFrame>> {
        if message.topic != self.topic {
            return Ok(None);
        }
        let Self {
            channels, rate_hz, ..
        } = *self;
        let frame = RawFrame::read(message.data)?;
        let values = frame.samples.len();
        let is_alike = frame.channels == channels
            && same_rate(frame.rate_hz, rate_hz)
            && values.is_multiple_of(channels);
        ensure!(
            is_alike,
            "{values} values of {} channels at {} Hz; \
             expected {channels} channels at {rate_hz} Hz, as before",
            frame.channels,
            frame.rate_hz
        );
        let count = values / channels;
        let arrival = self
            .sequencer
            .accept(frame.first_sample, count, frame.stamp_ns, rate_hz);
        if arrival == Arrival::Stale {
            return Ok(None);
        }
        let logged_ns = message.logged_ns;
        Ok(Some(LoggedFrame { logged_ns, frame }))
    }
}

struct BagReader {
    messages: Messages,
    filter: FrameFilter,
    choice: Choice,
    cues: VecDeque<Cue>,
    /// The end of the last frame, as the bag numbers it.
    end_in_bag: Option<u64>,
    /// The same end, counted from the start of the recording.
    end: u64,
    has_ended: bool,
}

impl BagReader {
    /// Reads the bag once to find its topics and cues, which need not stand in order of time.
    fn open(input: &Input) -> Result<Self> {
        let mut survey = Survey::default();
        let mut scan = Messages::new(input.path);
        scan.find(|message| survey.add(message).map(|()| None::<()>))?;
        let Some(topic) = survey.best_topic() else {
            let topics = names::list(&scan.topics);
            bail!("the bag has no {FRAME_TYPE} messages; its topics are: {topics}");
        };
        let RawFrame {
            channels, rate_hz, ..
        } = survey.first_frames[topic];
        check_channels(channels)?;
        let mut columns = Vec::new();
        for number in 1..=channels {
            let name = format!("ch{number}");
            columns.push(Column::new(&name, "", Some(rate_hz)).with_role(Role::Emg));
        }
        let mut choice = Choice::new(input.selection, "ROS 2 bag", &columns)?;
        let provenance = &mut choice.header.provenance;
        provenance.part = Some(format!("the topic `{topic}`"));
        provenance.rate_from = Some("its frames".into());
        provenance.labels_from = survey
            .cue_topic(topic)
            .map(|cues| format!("the topic `{cues}`"));
        let notes = &mut choice.header.notes;
        if survey.first_frames.len() > 1 {
            let others = survey.first_frames.keys().filter(|other| *other != topic);
            notes.push(format!("took {topic}, and not: {}", names::list(others)));
        }
        if scan.was_cut {
            notes.push("the bag was not closed; it is read as far as it goes".into());
        }
        Ok(Self {
            messages: Messages::new(input.path),
            filter: FrameFilter {
                topic: topic.clone(),
                channels,
                rate_hz,
                sequencer: Sequencer::default(),
            },
            choice,
            cues: survey.cues_for(topic),
            end_in_bag: None,
            end: 0,
            has_ended: false,
        })
    }

    fn block_of(&mut self, LoggedFrame { logged_ns, frame }: LoggedFrame) -> Block {
        let expected = self.end_in_bag.unwrap_or(frame.first_sample);
        // A driver that started again leaves a gap of one.
        let lost = frame.first_sample.checked_sub(expected).unwrap_or(1);
        let first_sample = self.end.saturating_add(lost).min(MAX_SAMPLE_NUMBER);
        let count = (frame.samples.len() / self.filter.channels) as u64;
        self.end_in_bag = Some(frame.first_sample.saturating_add(count));
        self.end = first_sample + count;

        let mut block = Block {
            first_sample,
            ..Block::default()
        };
        while let Some(cue) = self.next_cue_by(logged_ns) {
            let since_s = (logged_ns - cue.logged_ns) as f64 * 1e-9;
            let since = (since_s * self.filter.rate_hz).round() as u64;
            let start = first_sample + count.saturating_sub(since);
            block.marks.push(Mark::new(start, cue.text));
        }
        for sample in frame.samples.chunks_exact(self.filter.channels) {
            let chosen = self.choice.signals.iter().map(|&at| sample[at]);
            block.samples.extend(chosen);
        }
        block
    }

    fn next_cue_by(&mut self, time_ns: u64) -> Option<Cue> {
        if self.cues.front()?.logged_ns > time_ns {
            return None;
        }
        self.cues.pop_front()
    }

    /// The cues that came after the last frame stand at its end.
    fn last_block(&mut self) -> Option<Block> {
        if self.has_ended {
            return None;
        }
        self.has_ended = true;
        let marks = self.cues.drain(..).map(|cue| Mark::new(self.end, cue.text));
        Some(Block {
            first_sample: self.end,
            marks: marks.collect(),
            ..Block::default()
        })
    }
}

impl Reader for BagReader {
    fn header(&self) -> &Header {
        &self.choice.header
    }

    fn next_block(&mut self) -> Result<Option<Block>> {
        let next = self.messages.find(|message| self.filter.accept(message))?;
        Ok(match next {
            Some(frame) => Some(self.block_of(frame)),
            None => self.last_block(),
        })
    }
}
