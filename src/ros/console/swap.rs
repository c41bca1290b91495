//! Puts a model into the running nodes, once the hand has stopped: into both that decode, or into
//! neither.

use std::path::PathBuf;

use r2r::rcl_interfaces::msg::Parameter;
use r2r::rcl_interfaces::srv::SetParametersAtomically as SetParameters;
use semg_base::error::{Error, Result, error};

use super::calls::Remote;
use crate::console::Peer;
use crate::parameters::Value;
use crate::ros::node::{Node, parameter_message};

/// A node's parameter `model`.
struct ModelOf(Remote<SetParameters::Service>, Peer);

impl ModelOf {
    fn new(node: &mut Node, peer: Peer) -> Result<Self> {
        Ok(Self(
            Remote::new(node, &format!("{}/set_parameters_atomically", peer.name()))?,
            peer,
        ))
    }

    fn set(&mut self, path: &str) {
        let value = parameter_message(&Value::String(path.into()));
        self.0.call(
            SetParameters::Request {
                parameters: vec![Parameter {
                    name: "model".into(),
                    value,
                }],
            },
            true,
        );
    }

    fn poll(&mut self) -> Option<Result<()>> {
        Some(
            self.0
                .poll()?
                .and_then(|SetParameters::Response { result }| {
                    if result.successful {
                        Ok(())
                    } else {
                        Err(error!(
                            "the {} refused it: {}",
                            self.1.name(),
                            result.reason
                        ))
                    }
                }),
        )
    }
}

enum Stage {
    Idle,
    StoppingHand,
    Loading,
    /// Both are given the old model, since one that did not answer may yet have taken the new.
    Restoring(Error),
    Ended(Result<()>),
}

pub struct Swap {
    classifier: ModelOf,
    preprocessor: ModelOf,
    /// Only warns of a signal that does not fit, and may be a lab's own, so its answer does not
    /// count.
    driver: ModelOf,
    stage: Stage,
    /// The classifier's and the preprocessor's, at this stage.
    answers: Vec<Result<()>>,
    new: String,
    old: String,
}

impl Swap {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            classifier: ModelOf::new(node, Peer::Classifier)?,
            preprocessor: ModelOf::new(node, Peer::Preprocessor)?,
            driver: ModelOf::new(node, Peer::Driver)?,
            stage: Stage::Idle,
            answers: Vec::new(),
            new: String::new(),
            old: String::new(),
        })
    }

    pub fn start(&mut self, new: PathBuf, old: &str) {
        (self.new, self.old, self.stage) = (
            new.to_string_lossy().into(),
            old.into(),
            Stage::StoppingHand,
        );
    }

    pub fn hand_stopped(&mut self, stopped: Result<()>) {
        if matches!(self.stage, Stage::StoppingHand) {
            self.stage = stopped.map_or_else(
                |cause| Stage::Ended(Err(cause)),
                |()| self.give(Stage::Loading),
            );
        }
    }

    fn give(&mut self, stage: Stage) -> Stage {
        let path = if matches!(stage, Stage::Loading) {
            &self.new
        } else {
            &self.old
        };
        [&mut self.classifier, &mut self.preprocessor]
            .into_iter()
            .for_each(|node| node.set(path));
        stage
    }

    /// The end of the swap, once.
    pub fn poll(&mut self) -> Option<Result<PathBuf>> {
        self.driver.poll();
        self.answers.extend(
            [self.classifier.poll(), self.preprocessor.poll()]
                .into_iter()
                .flatten(),
        );
        let answered =
            (self.answers.len() == 2).then(|| self.answers.drain(..).collect::<Result<()>>());
        self.stage = match (std::mem::replace(&mut self.stage, Stage::Idle), answered) {
            (Stage::Loading, Some(Ok(()))) => {
                self.driver.set(&self.new);
                Stage::Ended(Ok(()))
            }
            (Stage::Loading, Some(Err(cause))) => self.give(Stage::Restoring(cause)),
            (Stage::Restoring(cause), Some(Ok(()))) => Stage::Ended(Err(cause)),
            (Stage::Restoring(cause), Some(Err(also))) => Stage::Ended(Err(error!(
                "{cause}; and in going back to the old one: {also}"
            ))),
            (Stage::Ended(Ok(())), _) => return Some(Ok(self.new.clone().into())),
            (Stage::Ended(Err(cause)), _) => {
                return Some(Err(cause.after("the model was not deployed: ")));
            }
            (stage, _) => stage,
        };
        None
    }
}
