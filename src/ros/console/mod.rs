//! `console`: joins the web console's desk to the chain's topics and services.

mod calls;
mod services;
mod swap;

use std::net::{IpAddr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use r2r::diagnostic_msgs::msg::DiagnosticArray;
use r2r::semg_hand::msg::Intent;
use r2r::sensor_msgs::msg::JointState;
use r2r::std_msgs::msg::String as Text;
use r2r::{Publisher, QosProfile};
use semg_base::error::{Context, Result, error};
use semg_control::DEFAULT_HAND;
use semg_decode::signal::health::Health;

use self::calls::EnableClient;
use self::services::Services;
use self::swap::Swap;
use super::frames::{self, Intake};
use super::node::{Behaviour, Inbox, Level, Node, Status, send};
use super::topic;
use crate::console::server::{self, SharedDesk};
use crate::console::{Decided, Desk, Effect, Figure, Guard, HandSwitch, NodeReport, Peer, Store};
use crate::parameters::parameters;

/// The longest that an order from the page waits for this node's loop.
const PERIOD: Duration = Duration::from_millis(10);

parameters! {
    pub struct ConsoleParameters {
        /// The page's port. 0 takes a free one, and logs it.
        port: u16 = 8470, range(0, u16::MAX);
        /// The IP address to listen on. Any but loopback needs `token`.
        address: String = "127.0.0.1";
        /// What a page must know, as `?token=…` after the address: 16 characters or more.
        token: String = "", secret();
        /// Names by which this computer may be called, besides its addresses.
        allowed_hosts: Vec<String> = &[];
        /// Where sessions, models and tests are kept.
        data_folder: String = "~/semg_hand_data";
        /// The commander's profile, if that is a file. A built-in one is found.
        hand: String = DEFAULT_HAND;
    }
}

pub struct Console {
    desk: SharedDesk,
    url: String,
    raw: Intake,
    filtered: Intake,
    intents: Inbox<Intent>,
    commanded: Inbox<JointState>,
    meant: Inbox<Text>,
    diagnostics: Inbox<DiagnosticArray>,
    cues: Publisher<Text>,
    services: Services,
    hand: EnableClient,
    swap: Swap,
}

fn data_folder(given: &str) -> Result<PathBuf> {
    let Ok(in_home) = Path::new(given).strip_prefix("~") else {
        return Ok(given.into());
    };
    std::env::home_dir()
        .map(|home| home.join(in_home))
        .ok_or_else(|| error!("there is no home folder"))
}

impl Behaviour for Console {
    const MAY_BE_REMOTE: bool = true;

    type Parameters = ConsoleParameters;

    fn start(node: &mut Node, parameters: ConsoleParameters) -> Result<Self> {
        let hand = EnableClient::new(node)?;
        let client = hand.clone();
        let switch = HandSwitch::new(move |is_enabled| client.set(is_enabled));
        let given = &parameters.address;
        let address: IpAddr = given
            .parse()
            .map_err(|_| error!("`address` is {given:?}; expected such as 127.0.0.1"))?;
        let guard = Guard::new(address, &parameters.token, &parameters.allowed_hosts)?;
        let figure = Figure::new(&parameters.hand).at("hand")?;
        let store = data_folder(&parameters.data_folder)
            .and_then(|folder| Store::open(&folder))
            .at("data_folder")?;
        let (folder, namespace) = (
            store.root.display().to_string(),
            node.resolve("").trim_matches('/').to_owned(),
        );
        let desk = SharedDesk::new(Desk::new(store, figure, switch.clone()), switch, namespace);
        let bound = server::start(
            SocketAddr::new(address, parameters.port),
            guard,
            desk.clone(),
        )?;
        let url = if address.is_unspecified() {
            format!("http://localhost:{}/", bound.port())
        } else {
            format!("http://{bound}/")
        };
        node.log(
            Level::Ok,
            &format!("the console is at {url} and keeps its data in {folder}"),
        );
        Ok(Self {
            desk,
            url,
            raw: Intake::new(node, topic::RAW)?,
            filtered: Intake::new(node, topic::FILTERED)?,
            intents: node.subscribe(topic::INTENT, node.stream_qos())?,
            commanded: node.subscribe(topic::COMMANDED, QosProfile::sensor_data())?,
            meant: node.subscribe(topic::MEANT, QosProfile::default().transient_local())?,
            diagnostics: node
                .subscribe(topic::DIAGNOSTICS, QosProfile::default().keep_last(100))?,
            cues: node.publisher(topic::CUE, QosProfile::default().keep_last(100))?,
            services: Services::new(node)?,
            hand,
            swap: Swap::new(node)?,
        })
    }

    fn step(&mut self, node: &mut Node) -> Result<Duration> {
        let shared = self.desk.clone();
        let (mut desk, now) = shared.lock();
        self.watch(node, &mut desk, now);
        desk.advance(now);
        self.carry_out(node, &mut desk, now);
        self.services.take_orders(&mut desk, now);
        if let Some(switched) = self.hand.poll() {
            desk.hand_trouble = switched.clone().err();
            desk.hand_trouble
                .iter()
                .for_each(|trouble| node.log(Level::Warn, &trouble.to_string()));
            // With no commander there is no hand to stop.
            let has_commander = desk.watch.report(Peer::Commander, now).is_some();
            self.swap
                .hand_stopped(if has_commander { switched } else { Ok(()) });
        }
        self.swap
            .poll()
            .into_iter()
            .for_each(|swapped| desk.swapped(swapped));
        Ok(PERIOD)
    }

    fn status(&self, _: &Node) -> Status {
        self.raw
            .status(Status::new(Level::Ok, "serving").with("url", &self.url))
            .logged(false)
    }

    /// Closes a session that is being recorded, and tells whoever waits for it.
    fn finish(&mut self, node: &mut Node) -> Result<()> {
        let shared = self.desk.clone();
        let (mut desk, now) = shared.lock();
        _ = desk.cancel(now);
        self.carry_out(node, &mut desk, now);
        Ok(())
    }
}

impl Console {
    fn watch(&mut self, node: &Node, desk: &mut Desk, now: f64) {
        while let Some((frame, _)) = self.raw.next(node, |_| Ok(())) {
            desk.take_frame(frames::for_recording(&frame), now);
        }
        while let Some((frame, _)) = self.filtered.next(node, |_| Ok(())) {
            let health = frame
                .channel_health
                .iter()
                .map(|code| Health::from_code(*code))
                .collect();
            desk.watch
                .take_filtered(&frames::for_recording(&frame), health, now);
        }
        for intent in &mut self.intents {
            let latency_ms = frames::age_s(&intent, node).map(|age_s| age_s * 1000.0);
            let Intent {
                movement,
                command,
                effort,
                movements,
                confidences,
                ..
            } = intent;
            desk.take_decision(
                Decided {
                    movement,
                    command,
                    effort,
                    movements,
                    confidences,
                    latency_ms,
                },
                now,
            );
        }
        for joints in &mut self.commanded {
            desk.watch.joints = joints.name.into_iter().zip(joints.position).collect();
        }
        self.meant
            .by_ref()
            .for_each(|meant| desk.watch.meant = meant.data);
        for status in self.diagnostics.by_ref().flat_map(|array| array.status) {
            if let Some(peer) = Peer::ALL
                .into_iter()
                .find(|peer| node.resolve(peer.name()) == status.name)
            {
                let values = status
                    .values
                    .into_iter()
                    .map(|pair| (pair.key, pair.value))
                    .collect();
                desk.take_report(
                    peer,
                    NodeReport {
                        level: status.level,
                        message: status.message,
                        values,
                    },
                    now,
                );
            }
        }
    }

    fn carry_out(&mut self, node: &Node, desk: &mut Desk, now: f64) {
        for effect in std::mem::take(&mut desk.effects) {
            match effect {
                Effect::Cue(data) => send(&self.cues, &Text { data }),
                Effect::Swap(model) => self
                    .swap
                    .start(model, desk.watch.reported(Peer::Classifier, "model", now)),
                Effect::Say(words) => node.log(Level::Ok, &words),
                Effect::Finished(result) => {
                    match &*result {
                        Ok(outcome) => node.log(Level::Ok, &outcome.message),
                        Err(error) => node.log(Level::Warn, &error.to_string()),
                    }
                    self.services.answer(*result);
                }
            }
        }
    }
}
