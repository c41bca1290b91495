//! The whole console, as a page and the chain meet it.

use std::sync::mpsc::{Receiver, channel};

use semg_base::error::Result;
use semg_recordings::bag::RawFrame;
use semg_testing::assert_refused;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{plan, ticks};
use crate::console::library::Folder;
use crate::console::views::motion_test::StartTest;
use crate::console::{
    Caller, Console, HandFigure, HandSwitch, Intent, Library, NodeReport, Peer, Request,
};

const RATE_HZ: f64 = 800.0;
const FRAME_SAMPLES: usize = 50;
const RESUME: Request = Request::Pause { is_paused: false };
const ONE_TEST: Request = Request::Test(StartTest { repetitions: 1 });

struct Fixture {
    console: Console,
    /// These are the console's calls of `hand/enable`.
    calls: Receiver<bool>,
    folder: TempDir,
}

impl Fixture {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (sender, calls) = channel();
        let hand = HandSwitch::new(move |is_enabled| _ = sender.send(is_enabled));
        let library = Library::open(folder.path()).unwrap();
        Self {
            console: Console::new(library, HandFigure::new("right").unwrap(), hand),
            calls,
            folder,
        }
    }

    /// A console that began to calibrate at 1 s, on two channels.
    fn recording() -> Self {
        let mut fixture = Self::new();
        fixture.feed(2, 0.0, 1.0);
        fixture
            .post(Request::Calibrate(plan(&["pinch"])), 1.0)
            .unwrap();
        fixture
    }

    fn post(&mut self, request: Request, now: f64) -> Result<()> {
        self.console.handle(request, Caller::Page, now)
    }

    fn state(&mut self, now: f64) -> Value {
        self.console.page_state(now)
    }

    fn shown_as_enabled(&mut self, now: f64) -> Value {
        self.state(now)["chain"]["is_enabled"].take()
    }

    /// Lets time pass with a signal of `channels`, while a page watches.
    fn feed(&mut self, channels: usize, from_s: f64, to_s: f64) {
        for now in ticks(from_s, to_s) {
            let frame = RawFrame {
                stamp_ns: 0,
                frame_id: String::new(),
                first_sample: (now * RATE_HZ) as u64,
                rate_hz: RATE_HZ,
                channels,
                samples: (0..FRAME_SAMPLES * channels).map(|at| at as f32).collect(),
            };
            self.console.take_raw(frame, now);
            self.console.page_state(now);
            self.console.advance(now);
        }
    }

    fn commander_reports(&mut self, key: &str, value: &str, now: f64) {
        let mut report = NodeReport::default();
        report.read_value(key, value);
        self.console.take_report(Peer::Commander, report, now);
    }

    fn calibration_error(&self) -> String {
        let results = self.console.results();
        results["calibrate"]["error"].as_str().unwrap().into()
    }

    /// The movement and the number of samples of each trial in the newest session.
    fn recorded(&self) -> Vec<(String, usize)> {
        let library = &self.console.resources.library;
        let session = library.find(Folder::Sessions, "").unwrap();
        let trials = library.dataset(&session).unwrap().load().unwrap();
        let mut recorded = Vec::new();
        for trial in &trials.trials {
            recorded.push((trial.movement().to_owned(), trial.runs[0].len() / 2));
        }
        recorded
    }
}

#[test]
fn a_hold_that_the_signal_broke_off_is_recorded_again() {
    let mut fixture = Fixture::recording();
    assert_refused(
        fixture.post(Request::Enable { stops: 1 }, 1.0),
        "stays stopped",
    );
    assert_refused(fixture.post(ONE_TEST, 1.0), "busy");
    fixture.feed(2, 1.0, 7.5);
    for now in ticks(7.5, 10.0) {
        fixture.console.advance(now);
    }
    assert_eq!(
        fixture.state(10.0)["cue"]["reason"],
        "Paused, because the signal stopped"
    );
    assert_refused(fixture.post(RESUME, 10.0), "no signal");
    fixture.feed(2, 10.0, 11.0);
    fixture.post(RESUME, 11.0).unwrap();
    fixture.feed(2, 11.0, 25.0);
    // Each hold lasts 2 s, less 0.6 s of reaction, at 800 Hz.
    assert_eq!(
        fixture.recorded(),
        ["rest", "pinch", "rest", "pinch"].map(|name| (name.to_owned(), 1120))
    );
}

#[test]
fn an_enable_that_a_stop_has_overtaken_is_refused() {
    let mut fixture = Fixture::new();
    fixture.post(Request::Stop {}, 0.0).unwrap();
    assert_refused(
        fixture.post(Request::Enable { stops: 0 }, 0.0),
        "stopped meanwhile",
    );
    fixture.post(Request::Enable { stops: 1 }, 0.0).unwrap();
    assert_eq!(Vec::from_iter(fixture.calls.try_iter()), [false, true]);
}

#[test]
fn the_hand_is_shown_as_stopped_only_while_the_commander_freshly_says_so() {
    let mut fixture = Fixture::new();
    fixture.commander_reports("enabled", "false", 0.0);
    assert_eq!(fixture.shown_as_enabled(0.5), false);
    assert!(
        fixture.shown_as_enabled(1.1).is_null(),
        "the report is stale"
    );

    fixture.commander_reports("enabled", "false", 2.0);
    fixture.post(Request::Enable { stops: 0 }, 2.0).unwrap();
    assert!(
        fixture.shown_as_enabled(2.0).is_null(),
        "the report is from before the request"
    );

    fixture.commander_reports("enabled", "true", 2.1);
    fixture.post(Request::Stop {}, 2.1).unwrap();
    fixture.commander_reports("twin", "newcomer", 2.1);
    assert_eq!(fixture.shown_as_enabled(2.1), true);
}

#[test]
fn a_hand_that_someone_enables_during_the_cues_is_stopped_again_and_a_forgotten_pause_ends() {
    let mut fixture = Fixture::recording();
    fixture.feed(2, 1.0, 10.0);
    let stops = fixture.state(10.0)["stops"].as_u64().unwrap();
    fixture.commander_reports("enabled", "true", 10.0);
    assert_eq!(fixture.state(10.0)["stops"], stops + 1);
    fixture.console.advance(20.0);
    fixture.console.advance(1000.0);
    assert!(fixture.calibration_error().contains("paused for too long"));
    assert_eq!(fixture.recorded().len(), 2);
}

#[test]
fn a_signal_that_changes_its_shape_ends_the_session_and_keeps_what_was_finished() {
    let mut fixture = Fixture::recording();
    fixture.feed(2, 1.0, 10.0);
    fixture.feed(3, 10.0, 11.0);
    let error = fixture.calibration_error();
    assert!(error.contains("from 2 channels at 800 Hz to 3"));
    assert_eq!(fixture.recorded().len(), 2);
}

#[test]
fn a_session_that_is_cancelled_before_its_first_hold_ends_leaves_nothing() {
    let mut fixture = Fixture::recording();
    fixture.feed(2, 1.0, 4.0);
    fixture.console.cancel(4.0).unwrap();
    let sessions = fixture.folder.path().join("sessions");
    assert_eq!(sessions.read_dir().unwrap().count(), 0);
}

#[test]
fn a_cancelled_motion_test_stays_on_the_page() {
    let mut fixture = Fixture::new();
    assert!(fixture.state(0.0)["test"].is_null());
    let intent = Intent {
        movements: vec!["rest".into(), "pinch".into()],
        ..Intent::default()
    };
    fixture.console.take_intent(intent, 0.0);
    fixture.post(ONE_TEST, 0.0).unwrap();
    assert_eq!(fixture.state(0.0)["task"], "test");
    fixture.post(Request::Cancel {}, 0.5).unwrap();
    let state = fixture.state(0.5);
    assert_eq!(state["last_task"], "test");
    assert_eq!(state["test"]["targets"], 1);
}

#[test]
fn a_request_with_an_unknown_field_is_refused() {
    let mut posted = json!({"order": "deploy", "model": "a.model"});
    assert!(serde_json::from_value::<Request>(posted.clone()).is_ok());
    posted["force"] = true.into();
    assert!(serde_json::from_value::<Request>(posted).is_err());
}
