//! Takes orders, and carries on one piece of work at a time. Times are in seconds.

use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use semg_base::error::{Context, Error, Result, bail, ensure, error};
use semg_base::names::{self, REST};
use semg_control::BUILT_IN_HANDS;
use semg_decode::Model;
use semg_recordings::bag::RawFrame;
use serde_json::{Value, json};

use super::calibration::Calibration;
use super::figure::Figure;
use super::hand_switch::HandSwitch;
use super::motion_test::MotionTest;
use super::orders::{Caller, Effect, Order, Outcome, Plan};
use super::session::{REACTION_S, Session};
use super::store::{RECALIBRATION, Shelf, Store, id_of};
use super::training;
use super::watch::{Decided, NodeReport, Peer, Watch};

/// A page that has not asked for the state for this long shows no cues.
const PAGE_SILENCE_S: f64 = 5.0;

struct Recording {
    calibration: Calibration,
    session: Session,
    /// The model to recalibrate, if that is what it is for.
    base: Option<Model>,
}

#[derive(Default)]
enum Work {
    #[default]
    None,
    Recording(Box<Recording>),
    Fitting(JoinHandle<Result<Outcome>>),
    Swapping(Box<Outcome>),
    Testing,
}

pub struct Desk {
    pub store: Store,
    pub watch: Watch,
    pub figure: Figure,
    pub effects: Vec<Effect>,
    /// Why the last call of `hand/enable` failed, if it did.
    pub hand_trouble: Option<Error>,
    work: Work,
    /// The order that started the present or the last piece of work, and who gave it.
    task: (&'static str, Caller),
    /// How the last work of each kind ended.
    results: serde_json::Map<String, Value>,
    finished: u64,
    hand: HandSwitch,
    /// The present or the last one.
    test: Option<MotionTest>,
    page_seen_at: f64,
}

impl Desk {
    pub fn new(store: Store, figure: Figure, hand: HandSwitch) -> Self {
        Self {
            store,
            watch: Watch::default(),
            figure,
            effects: Vec::new(),
            hand_trouble: None,
            work: Work::None,
            task: ("", Caller::Service),
            results: serde_json::Map::new(),
            finished: 0,
            hand,
            test: None,
            page_seen_at: 0.0,
        }
    }

    /// After an error nothing has changed. Work that starts ends with [`Effect::Finished`].
    pub fn order(&mut self, order: Order, caller: Caller, now: f64) -> Result<()> {
        let (task, work) = match order {
            Order::Stop {} => {
                self.hand.stop();
                return Ok(());
            }
            Order::Enable { stops } => return self.enable_hand(stops),
            Order::Pause { is_paused } => return self.pause(is_paused, caller, now),
            Order::Redo {} => return self.calibration()?.redo(now),
            Order::Cancel {} => return self.cancel(now),
            _ if !matches!(self.work, Work::None) => {
                bail!("the console is busy with `{}`", self.task.0)
            }
            Order::Steer { movement } => return self.steer(movement, now),
            Order::Calibrate(plan) => ("calibrate", self.record(plan, None, now)?),
            Order::Recalibrate { movements } => ("recalibrate", self.recalibrate(movements, now)?),
            Order::Train {
                session,
                pipeline,
                without,
            } => {
                let (store, session) = (
                    self.store.clone(),
                    self.store.find(Shelf::Sessions, &session)?,
                );
                let pipeline = training::built_in_pipeline(&pipeline)?;
                let train = move || training::train(&store, &session, pipeline, without);
                ("train", Work::Fitting(training::in_background(train)?))
            }
            Order::Deploy { model } => (
                "deploy",
                self.deploy(
                    Outcome {
                        model,
                        ..Outcome::default()
                    },
                    now,
                )?,
            ),
            Order::Test { repetitions } => ("test", self.start_test(repetitions, now)?),
        };
        self.results.remove(task);
        (self.work, self.task, self.page_seen_at) = (work, (task, caller), now);
        Ok(())
    }

    fn may_enable(&self) -> bool {
        matches!(self.work, Work::None | Work::Testing) || self.task.0 == "train"
    }

    fn enable_hand(&mut self, stops_seen: u64) -> Result<()> {
        ensure!(
            self.may_enable(),
            "the hand stays stopped until `{}` has ended",
            self.task.0
        );
        self.hand.enable(stops_seen)?;
        self.hand_trouble = None;
        // Until the commander reports again, nobody knows whether the hand is still stopped.
        self.watch.amend_report(Peer::Commander, "enabled", "");
        Ok(())
    }

    fn steer(&mut self, movement: String, now: f64) -> Result<()> {
        ensure!(
            self.watch.is_simulated(now),
            "only the simulated arm can be steered"
        );
        names::check_movement(&movement).map(|()| self.effects.push(Effect::Cue(movement)))
    }

    fn record(&mut self, plan: Plan, base: Option<Model>, now: f64) -> Result<Work> {
        let (plan, shape) = (plan.checked()?, self.watch.signal(now)?);
        let session =
            Session::create(&self.store, &plan, shape, self.watch.is_simulated(now), now)?;
        self.hand.stop();
        Ok(Work::Recording(Box::new(Recording {
            calibration: Calibration::new(plan, now),
            session,
            base,
        })))
    }

    /// The model in `path`, if it fits the signal.
    fn load(&self, path: &Path, now: f64) -> Result<Model> {
        let model = Model::load(path)?;
        if let Ok(shape) = self.watch.signal(now) {
            model
                .check_fit(shape.channels, shape.rate_hz)
                .at("the signal does not fit the model")?;
        }
        Ok(model)
    }

    fn recalibrate(&mut self, movements: Vec<String>, now: f64) -> Result<Work> {
        let running = self.watch.reported(Peer::Classifier, "model", now);
        ensure!(!running.is_empty(), "no model is running; deploy one first");
        let path = self
            .store
            .inside(Path::new(running))
            .at("copy the model into models/ and deploy it from there")?;
        let model = self.load(&path, now)?;
        if let Some(name) = movements
            .iter()
            .find(|name| !model.movements().contains(name))
        {
            return Err(names::unknown("movement", name, model.movements()));
        }
        let plan = Plan {
            name: RECALIBRATION.into(),
            movements: if movements.is_empty() {
                model.movements().to_vec()
            } else {
                movements
            },
            repetitions: 1,
            hold_s: REACTION_S + 1.0,
            relax_s: 1.2,
            is_ring: model.contents.is_ring,
            mains_hz: model.contents.mains_hz,
        };
        self.record(plan, Some(model), now)
    }

    fn deploy(&mut self, outcome: Outcome, now: f64) -> Result<Work> {
        let path = self.store.find(Shelf::Models, &outcome.model)?;
        self.load(&path, now)?;
        // Only its report tells which model to go back to.
        ensure!(
            self.watch.report(Peer::Classifier, now).is_some(),
            "the classifier is not heard from; is it running?"
        );
        let model = id_of(&path);
        self.hand.stop();
        self.effects.push(Effect::Swap(path));
        let message = format!("{model} is running. The hand was stopped for the change.");
        Ok(Work::Swapping(Box::new(Outcome {
            message,
            model,
            ..outcome
        })))
    }

    /// The answer to [`Effect::Swap`].
    pub fn swapped(&mut self, swapped: Result<PathBuf>) {
        if let Work::Swapping(outcome) = std::mem::take(&mut self.work) {
            swapped.iter().for_each(|path| {
                self.watch
                    .amend_report(Peer::Classifier, "model", &path.to_string_lossy())
            });
            self.finish(swapped.map(|_| *outcome));
        }
    }

    fn start_test(&mut self, repetitions: usize, now: f64) -> Result<Work> {
        let movements = self
            .watch
            .decided(now)
            .map_or(&[][..], |decided| &decided.movements);
        ensure!(
            movements.iter().any(|name| name != REST),
            "nothing is being decoded; deploy a model first"
        );
        let seed = std::time::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_nanos() as u64;
        let test = MotionTest::new(movements, repetitions, seed, now)?;
        let model = id_of(Path::new(self.watch.reported(
            Peer::Classifier,
            "model",
            now,
        )));
        let path = self.store.new_path(Shelf::Tests, "motion test")?;
        self.test = Some(test.saved_to(path, model, self.watch.is_simulated(now)));
        Ok(Work::Testing)
    }

    fn calibration(&mut self) -> Result<&mut Calibration> {
        let Work::Recording(recording) = &mut self.work else {
            bail!("nothing is being recorded")
        };
        Ok(&mut recording.calibration)
    }

    fn pause(&mut self, is_paused: bool, caller: Caller, now: f64) -> Result<()> {
        let signal = self.watch.signal(now);
        let calibration = self.calibration()?;
        if is_paused {
            calibration.pause("Paused", f64::INFINITY);
            return Ok(());
        }
        signal.map(|_| calibration.resume(now))?;
        (self.task.1, self.page_seen_at) = (caller, now);
        Ok(())
    }

    pub fn cancel(&mut self, now: f64) -> Result<()> {
        ensure!(
            matches!(self.work, Work::Recording(_) | Work::Testing),
            "there are no cues to cancel"
        );
        self.break_off(error!("cancelled"), now);
        Ok(())
    }

    /// Ends the cues early, and keeps all that was finished.
    fn break_off(&mut self, cause: Error, now: f64) {
        self.calibration()
            .into_iter()
            .for_each(|calibration| calibration.pause("", f64::INFINITY));
        _ = self.give_cues(now);
        let kept = match std::mem::take(&mut self.work) {
            Work::Recording(recording) if recording.calibration.finished_steps() == 0 => {
                recording.session.discard();
                String::new()
            }
            Work::Recording(recording) => {
                let id = id_of(&recording.session.folder);
                _ = recording.session.finish();
                format!("; what was recorded is kept as {id}")
            }
            _ => String::new(),
        };
        self.effects.push(Effect::Cue(String::new()));
        self.finish(Err(error!("{cause}{kept}")));
    }

    fn finish(&mut self, result: Result<Outcome>) {
        let shown = match &result {
            Ok(outcome) => json!({"outcome": outcome}),
            Err(error) => json!({"error": error.to_string()}),
        };
        self.results.insert(self.task.0.into(), shown);
        self.finished += 1;
        self.effects.push(Effect::Finished(Box::new(result)));
    }

    pub fn take_frame(&mut self, frame: RawFrame, now: f64) {
        self.watch.take_raw(&frame, now);
        if let Work::Recording(recording) = &mut self.work
            && let Err(cause) = recording.session.add_frame(frame, now)
        {
            self.break_off(cause, now);
        }
    }

    pub fn take_decision(&mut self, decided: Decided, now: f64) {
        if let (Work::Testing, Some(test)) = (&self.work, &mut self.test) {
            test.take(&decided, now);
        }
        self.watch.take_decision(decided, now);
    }

    pub fn take_report(&mut self, peer: Peer, report: NodeReport, now: f64) {
        // A twin that stands by has the same name as the node that is at work, and says nothing of
        // it.
        let is_newcomer = |report: &NodeReport| {
            report
                .values
                .get("twin")
                .is_some_and(|twin| twin == "newcomer")
        };
        if is_newcomer(&report)
            && self
                .watch
                .report(peer, now)
                .is_some_and(|known| !is_newcomer(known))
        {
            return;
        }
        // A profile that is a file may lie outside the data folder, so that is read only where a
        // parameter names it.
        let is_built_in = |name: &&String| BUILT_IN_HANDS.iter().any(|(known, _)| known == name);
        if let Some(name) = report
            .values
            .get("hand")
            .filter(is_built_in)
            .filter(|name| **name != self.figure.name)
            && let Ok(figure) = Figure::new(name)
        {
            self.figure = figure;
        }
        // Someone else has enabled it, or the commander has started again.
        if !self.may_enable() && report.values.get("enabled").is_some_and(|is| is == "true") {
            self.hand.stop();
        }
        self.watch.take_report(peer, report, now);
    }

    fn give_cues(&mut self, now: f64) -> Result<()> {
        match (&mut self.work, &mut self.test) {
            (Work::Recording(recording), _) => {
                let Recording {
                    calibration,
                    session,
                    ..
                } = &mut **recording;
                for cue in std::mem::take(&mut calibration.cues) {
                    self.effects.extend([
                        Effect::Cue(cue.clone()),
                        Effect::Say(calibration.in_words(&cue)),
                    ]);
                    session.add_cue(&cue, now)?;
                }
            }
            (Work::Testing, Some(test)) => {
                self.effects.extend(test.cues.drain(..).map(Effect::Cue))
            }
            _ => {}
        }
        Ok(())
    }

    /// Lets time pass.
    pub fn advance(&mut self, now: f64) {
        match self
            .has_ended(now)
            .and_then(|has_ended| self.give_cues(now).map(|()| has_ended))
        {
            Err(cause) => self.break_off(cause, now),
            Ok(false) => {}
            Ok(true) => self
                .conclude(now)
                .unwrap_or_else(|error| self.finish(Err(error))),
        }
    }

    fn has_ended(&mut self, now: f64) -> Result<bool> {
        let seen = if self.task.1 == Caller::Page {
            self.page_seen_at
        } else {
            now
        };
        let is_unseen = now - seen > PAGE_SILENCE_S;
        match (&mut self.work, &mut self.test) {
            (Work::Recording(recording), _) => {
                ensure!(
                    !recording.calibration.is_abandoned(now),
                    "the cues were paused for too long"
                );
                let lapse = match self.watch.signal(now) {
                    Err(_) => Some((
                        "Paused, because the signal stopped",
                        self.watch.last_frame_at,
                    )),
                    Ok(_) => is_unseen.then_some(("Paused, because no page showed the cues", seen)),
                };
                if let Some((reason, trusted_until)) =
                    lapse.filter(|_| !recording.calibration.is_paused())
                {
                    recording.calibration.pause(reason, trusted_until);
                    self.effects.push(Effect::Say(format!(
                        "{reason}; console/pause with false goes on"
                    )));
                }
                Ok(recording
                    .calibration
                    .advance(now, seen.min(self.watch.last_frame_at)))
            }
            (Work::Testing, Some(test)) => {
                ensure!(
                    !is_unseen,
                    "the test ended early, because no page showed its targets"
                );
                ensure!(
                    self.watch.decided(now).is_some(),
                    "the test ended early, because the decisions stopped"
                );
                test.advance(now)
            }
            (Work::Fitting(thread), _) => Ok(thread.is_finished()),
            _ => Ok(false),
        }
    }

    /// Goes on from work that has ended to what follows from it.
    fn conclude(&mut self, now: f64) -> Result<()> {
        let outcome = match std::mem::take(&mut self.work) {
            Work::Recording(recording) => {
                let (store, session) = (self.store.clone(), recording.session.finish()?);
                if let Some(model) = recording.base {
                    let fit = move || training::recalibrate(&store, &session, &model);
                    return training::in_background(fit)
                        .map(|thread| self.work = Work::Fitting(thread));
                }
                Outcome {
                    message: format!("Saved {}.", session.display()),
                    session: id_of(&session),
                    ..Outcome::default()
                }
            }
            Work::Fitting(thread) => thread
                .join()
                .unwrap_or_else(|_| Err(error!("the training's thread failed")))?,
            _ => Outcome {
                message: "The test is done.".into(),
                ..Outcome::default()
            },
        };
        if self.task.0 == "recalibrate" {
            return self.deploy(outcome, now).map(|work| self.work = work);
        }
        self.finish(Ok(outcome));
        Ok(())
    }

    /// All that changes from moment to moment. To ask for it is to show the cues.
    pub fn view(&mut self, now: f64) -> Value {
        self.page_seen_at = now;
        json!({
            "chain": self.watch.view(now),
            "hand": self.figure.name,
            "angles": self.figure.angles(&self.watch.joints),
            "hand_trouble": self.hand_trouble.as_ref().map(Error::to_string),
            "stops": self.hand.stops(),
            "may_enable": self.may_enable(),
            "task": (!matches!(self.work, Work::None)).then_some(self.task.0),
            "cue": self.calibration().ok().map(|calibration| calibration.view(now)),
            "test": self.test.as_ref().map(|test| test.view(now)),
            "finished": self.finished,
            "last_task": (self.finished > 0 && matches!(self.work, Work::None)).then_some(self.task.0),
        })
    }

    /// What changes only when a piece of work has finished.
    pub fn results(&self) -> Value {
        self.results.clone().into()
    }
}
