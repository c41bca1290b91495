//! What the console has seen of the chain. Times are in seconds.

use std::collections::{HashMap, VecDeque};
use std::fmt;

use semg_base::error::{Result, ensure};
use semg_base::names;
use semg_decode::signal::health::Health;
use semg_recordings::bag::RawFrame;
use serde::Serialize;
use serde_json::{Value, json};

use super::traces::Traces;
use crate::source::RateMeter;

/// What comes many times a second is missing after this long.
const SILENCE_S: f64 = 1.0;
/// Nodes report once a second, and the commander several times.
const NODE_SILENCE_S: f64 = 4.0;
const LATENCIES_KEPT: usize = 40;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub struct Shape {
    pub channels: usize,
    pub rate_hz: f64,
}

impl Shape {
    pub fn of(frame: &RawFrame) -> Self {
        Self {
            channels: frame.channels,
            rate_hz: frame.rate_hz,
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "{} at {} Hz",
            names::counted(self.channels, "channel"),
            self.rate_hz
        )
    }
}

/// The other nodes of the chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Peer {
    Driver,
    Preprocessor,
    Classifier,
    Commander,
}

impl Peer {
    pub const ALL: [Self; 4] = [
        Self::Driver,
        Self::Preprocessor,
        Self::Classifier,
        Self::Commander,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Driver => "driver",
            Self::Preprocessor => "preprocessor",
            Self::Classifier => "classifier",
            Self::Commander => "joint_commander",
        }
    }
}

/// A node's entry on `/diagnostics`.
#[derive(Debug, Clone, Default)]
pub struct NodeReport {
    pub level: u8,
    pub message: String,
    pub values: HashMap<String, String>,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct Decided {
    pub movement: String,
    pub command: String,
    pub effort: f32,
    pub movements: Vec<String>,
    pub confidences: Vec<f32>,
    /// From the newest sample to now; None if it has no stamp.
    pub latency_ms: Option<f64>,
}

/// A value that lapses.
#[derive(Debug, Default)]
struct Fresh<T>(Option<(T, f64)>);

impl<T> Fresh<T> {
    fn set(&mut self, value: T, until: f64) {
        self.0 = Some((value, until));
    }

    fn get(&self, now: f64) -> Option<&T> {
        self.0
            .as_ref()
            .filter(|(_, until)| now < *until)
            .map(|(value, _)| value)
    }
}

#[derive(Debug, Default)]
pub struct Watch {
    pub raw: Traces,
    pub filtered: Traces,
    pub last_frame_at: f64,
    meter: RateMeter,
    shape: Fresh<Shape>,
    health: Fresh<Vec<Health>>,
    decided: Fresh<Decided>,
    latencies_ms: VecDeque<f64>,
    reports: HashMap<Peer, Fresh<NodeReport>>,
    /// Each commanded joint's position.
    pub joints: HashMap<String, f64>,
    pub meant: String,
}

/// Long frames come seldom.
fn lapse_of(frame: &RawFrame, now: f64) -> f64 {
    now + SILENCE_S + (frame.samples.len() / frame.channels) as f64 / frame.rate_hz
}

impl Watch {
    pub fn take_raw(&mut self, frame: &RawFrame, now: f64) {
        self.raw
            .add(frame.first_sample, Shape::of(frame), &frame.samples);
        self.meter.count(
            frame.first_sample,
            frame.samples.len() / frame.channels,
            now,
        );
        self.shape.set(Shape::of(frame), lapse_of(frame, now));
        self.last_frame_at = now;
    }

    pub fn take_filtered(&mut self, frame: &RawFrame, health: Vec<Health>, now: f64) {
        self.filtered
            .add(frame.first_sample, Shape::of(frame), &frame.samples);
        self.health.set(health, lapse_of(frame, now));
    }

    pub fn take_decision(&mut self, decided: Decided, now: f64) {
        self.latencies_ms.extend(decided.latency_ms);
        self.latencies_ms
            .drain(..self.latencies_ms.len().saturating_sub(LATENCIES_KEPT));
        let mut sorted = Vec::from(self.latencies_ms.clone());
        sorted.sort_by(f64::total_cmp);
        self.decided.set(
            Decided {
                latency_ms: sorted.get(sorted.len() / 2).copied(),
                ..decided
            },
            now + SILENCE_S,
        );
    }

    pub fn take_report(&mut self, peer: Peer, report: NodeReport, now: f64) {
        let silence_s = if peer == Peer::Commander {
            SILENCE_S
        } else {
            NODE_SILENCE_S
        };
        self.reports
            .entry(peer)
            .or_default()
            .set(report, now + silence_s);
    }

    /// For what the console knows before the node's next report says it.
    pub fn amend_report(&mut self, peer: Peer, key: &str, value: &str) {
        if let Some(Fresh(Some((report, _)))) = self.reports.get_mut(&peer) {
            report.values.insert(key.into(), value.into());
        }
    }

    pub fn report(&self, peer: Peer, now: f64) -> Option<&NodeReport> {
        self.reports.get(&peer)?.get(now)
    }

    /// Empty if the node is silent.
    pub fn reported(&self, peer: Peer, key: &str, now: f64) -> &str {
        self.report(peer, now)
            .and_then(|report| report.values.get(key))
            .map_or("", String::as_str)
    }

    pub fn is_simulated(&self, now: f64) -> bool {
        self.reported(Peer::Driver, "source", now) == "simulator"
    }

    pub fn signal(&self, now: f64) -> Result<Shape> {
        let shape = self.shape.get(now).copied();
        ensure!(
            shape.is_some(),
            "no signal is coming on emg/raw; check the driver and the amplifier"
        );
        Ok(shape.unwrap_or_default())
    }

    pub fn decided(&self, now: f64) -> Option<&Decided> {
        self.decided.get(now)
    }

    pub fn view(&self, now: f64) -> Value {
        let node = |peer: Peer| {
            let report = self.report(peer, now);
            json!({"name": peer.name(), "level": report.map(|it| it.level), "message": report.map(|it| &it.message)})
        };
        let health = self
            .health
            .get(now)
            .into_iter()
            .flatten()
            .map(|health| health.describe());
        let signal = |shape: &Shape| {
            json!({
                "channels": shape.channels, "rate_hz": shape.rate_hz, "measured_rate_hz": self.meter.rate_hz(now),
                "lost_samples": self.meter.lost_samples, "health": Vec::from_iter(health),
            })
        };
        json!({
            "nodes": Peer::ALL.map(node),
            "source": self.reported(Peer::Driver, "source", now),
            "model": self.reported(Peer::Classifier, "model", now),
            "is_enabled": self.reported(Peer::Commander, "enabled", now).parse::<bool>().ok(),
            "signal": self.shape.get(now).map(signal),
            "decided": self.decided(now),
            "meant": self.meant,
        })
    }
}
