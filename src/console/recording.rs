//! The work of giving cues and recording a session. Times are in seconds.

use std::path::PathBuf;

use semg_base::error::{Error, Result, ensure, error};
use semg_recordings::bag::RawFrame;
use serde_json::Value;

use super::cues::{Cue, CueSchedule, PauseReason, Plan};
use super::library::{Library, id_of};
use super::resources::{Effect, Resources};
use super::session::Session;
use super::work::{Moment, Next, Work};

/// A moving target's effort is published this often.
const EFFORT_PERIOD_S: f64 = 0.04;

/// What is done with the folder of a finished session.
type Sequel = Box<dyn FnOnce(PathBuf, &Library) -> Result<Next> + Send>;

pub struct Recording {
    schedule: CueSchedule,
    session: Session,
    sequel: Sequel,
    effort_given_at: f64,
}

impl Recording {
    /// Stops the hand, and starts the cues.
    pub fn start(
        plan: Plan,
        sequel: Sequel,
        resources: &mut Resources,
        now: f64,
    ) -> Result<Box<dyn Work>> {
        let plan = plan.checked()?;
        let shape = resources.chain.signal(now)?;
        let is_simulated = resources.chain.is_simulated(now);
        let session = Session::create(&resources.library, &plan, shape, is_simulated, now)?;
        resources.hand.stop();
        Ok(Box::new(Self {
            schedule: CueSchedule::new(plan, now),
            session,
            sequel,
            effort_given_at: now,
        }))
    }

    /// Pauses by itself, and asks again for the holds that ended after `trusted_until`.
    fn interrupt(&mut self, reason: PauseReason, trusted_until: f64, resources: &mut Resources) {
        if self.schedule.is_paused() {
            return;
        }
        self.schedule.pause(reason);
        self.schedule.withdraw_holds_after(trusted_until);
        let reason = reason.describe();
        resources.log(format!("{reason}; console/pause with false goes on"));
    }

    fn give_cues(&mut self, resources: &mut Resources, now: f64) -> Result<()> {
        let effort = self.schedule.effort(now);
        if effort.is_some() && now - self.effort_given_at >= EFFORT_PERIOD_S {
            self.effort_given_at = now;
            resources.effects.push(Effect::PublishEffort(effort));
        }
        for cue in self.schedule.take_due() {
            resources.publish_with_effort(cue.clone(), effort);
            resources.log(self.schedule.describe(&cue));
            self.session.add_cue(&cue, now)?;
        }
        Ok(())
    }
}

impl Work for Recording {
    fn advance(&mut self, resources: &mut Resources, moment: Moment) -> Result<bool> {
        let Moment { now, cues_seen_at } = moment;
        ensure!(
            !self.schedule.is_abandoned(now),
            "the cues were paused for too long"
        );
        let last_frame_at = resources.chain.last_frame_at;
        if resources.chain.signal(now).is_err() {
            self.interrupt(PauseReason::NoSignal, last_frame_at, resources);
        } else if moment.are_cues_unseen() {
            self.interrupt(PauseReason::NoPage, cues_seen_at, resources);
        }
        let has_ended = self.schedule.advance(now, cues_seen_at.min(last_frame_at));
        self.give_cues(resources, now)?;
        Ok(has_ended)
    }

    fn conclude(self: Box<Self>, resources: &mut Resources, _now: f64) -> Result<Next> {
        resources.effects.push(Effect::PublishEffort(None));
        let folder = self.session.finish()?;
        (self.sequel)(folder, &resources.library)
    }

    fn break_off(mut self: Box<Self>, cause: Error, resources: &mut Resources, now: f64) -> Error {
        self.schedule.pause(PauseReason::Requested);
        _ = self.give_cues(resources, now);
        resources.publish(Cue::Relax);
        if self.schedule.finished_holds() == 0 {
            self.session.discard();
            return cause;
        }
        let id = id_of(&self.session.folder);
        _ = self.session.finish();
        error!("{cause}; what was recorded is kept as {id}")
    }

    fn may_be_cancelled(&self) -> bool {
        true
    }

    fn cue_schedule(&mut self) -> Option<&mut CueSchedule> {
        Some(&mut self.schedule)
    }

    fn take_frame(&mut self, frame: RawFrame, now: f64) -> Result<()> {
        self.session.add_frame(frame, now)
    }

    fn write_state(&self, state: &mut Value, now: f64) {
        state["cue"] = self.schedule.to_json(now);
    }
}
