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
struct ModelParameter {
    peer: Peer,
    service: Remote<SetParameters::Service>,
}

impl ModelParameter {
    fn new(node: &mut Node, peer: Peer) -> Result<Self> {
        let service = Remote::new(node, &format!("{}/set_parameters_atomically", peer.name()))?;
        Ok(Self { peer, service })
    }

    fn set(&mut self, path: &str) {
        let parameters = vec![Parameter {
            name: "model".into(),
            value: parameter_message(&Value::String(path.into())),
        }];
        self.service
            .call(SetParameters::Request { parameters }, true);
    }

    fn poll(&mut self) -> Option<Result<()>> {
        Some(match self.service.poll()? {
            Ok(reply) if reply.result.successful => Ok(()),
            Ok(reply) => Err(error!(
                "the {} refused it: {}",
                self.peer.name(),
                reply.result.reason
            )),
            Err(error) => Err(error),
        })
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
    /// These are the classifier and the preprocessor.
    decoding: [ModelParameter; 2],
    /// The driver only warns of a signal that does not fit, and may be a lab's own, so its answer
    /// does not count.
    driver: ModelParameter,
    stage: Stage,
    /// The decoding nodes have given these at this stage.
    answers: Vec<Result<()>>,
    new: String,
    old: String,
}

impl Swap {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            decoding: [
                ModelParameter::new(node, Peer::Classifier)?,
                ModelParameter::new(node, Peer::Preprocessor)?,
            ],
            driver: ModelParameter::new(node, Peer::Driver)?,
            stage: Stage::Idle,
            answers: Vec::new(),
            new: String::new(),
            old: String::new(),
        })
    }

    pub fn start(&mut self, new: PathBuf, old: &str) {
        self.new = new.to_string_lossy().into();
        self.old = old.into();
        self.stage = Stage::StoppingHand;
    }

    pub fn hand_stopped(&mut self, stopped: Result<()>) {
        if !matches!(self.stage, Stage::StoppingHand) {
            return;
        }
        self.stage = match stopped {
            Ok(()) => self.load(),
            Err(cause) => Stage::Ended(Err(cause)),
        };
    }

    fn load(&mut self) -> Stage {
        for node in &mut self.decoding {
            node.set(&self.new);
        }
        Stage::Loading
    }

    fn restore(&mut self, cause: Error) -> Stage {
        for node in &mut self.decoding {
            node.set(&self.old);
        }
        Stage::Restoring(cause)
    }

    /// Once both decoding nodes have answered, gives the first refusal, if there was one.
    fn poll_answers(&mut self) -> Option<Result<()>> {
        for node in &mut self.decoding {
            if let Some(answer) = node.poll() {
                self.answers.push(answer);
            }
        }
        if self.answers.len() != self.decoding.len() {
            return None;
        }
        Some(self.answers.drain(..).collect())
    }

    /// Gives the end of the swap, once.
    pub fn poll(&mut self) -> Option<Result<PathBuf>> {
        self.driver.poll();
        let answered = self.poll_answers();
        let stage = std::mem::replace(&mut self.stage, Stage::Idle);
        self.stage = match (stage, answered) {
            (Stage::Loading, Some(Ok(()))) => {
                self.driver.set(&self.new);
                Stage::Ended(Ok(()))
            }
            (Stage::Loading, Some(Err(cause))) => self.restore(cause),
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
