//! The work of fitting a model, which runs beside the chain at a low priority.

use std::path::Path;
use std::thread::{self, JoinHandle};

use semg_base::error::{Context, Result, bail};
use semg_decode::Model;

use super::library::{Folder, Library, id_of};
use super::outcome::Outcome;
use super::resources::Resources;
use super::work::{Moment, Next, Work};

const NICENESS: i32 = 10;

/// What is done with the thread's outcome.
type Sequel = fn(Outcome, &mut Resources, f64) -> Result<Next>;

pub struct Background {
    thread: JoinHandle<Result<Outcome>>,
    sequel: Sequel,
}

impl Background {
    pub fn start(
        compute: impl FnOnce() -> Result<Outcome> + Send + 'static,
        sequel: Sequel,
    ) -> Result<Box<dyn Work>> {
        let thread = thread::Builder::new()
            .name("training".into())
            .spawn(|| {
                // On Linux this holds for the calling thread and those that it starts.
                _ = rustix::process::nice(NICENESS);
                compute()
            })
            .at("cannot start a thread")?;
        Ok(Box::new(Self { thread, sequel }))
    }
}

impl Work for Background {
    fn advance(&mut self, _resources: &mut Resources, _moment: Moment) -> Result<bool> {
        Ok(self.thread.is_finished())
    }

    fn conclude(self: Box<Self>, resources: &mut Resources, now: f64) -> Result<Next> {
        let Ok(outcome) = self.thread.join() else {
            bail!("the training's thread failed")
        };
        (self.sequel)(outcome?, resources, now)
    }
}

/// Saves a model under the name of the session that it was fitted to, with a date of its own.
pub fn save_model(library: &Library, model: &Model, session: &Path) -> Result<Outcome> {
    let session = id_of(session);
    let label = session.trim_start_matches(|letter: char| !letter.is_alphabetic());
    let path = library.new_path(Folder::Models, label)?;
    model.save(&path)?;
    Ok(Outcome {
        session,
        model: id_of(&path),
        ..Outcome::default()
    })
}
