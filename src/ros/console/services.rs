//! The console's services, for working without a browser. Those that start work answer when it has
//! ended.

use r2r::semg_hand::srv::{Calibrate, Deploy, Recalibrate, Train};
use r2r::std_srvs::srv::{SetBool, Trigger};
use r2r::{ServiceRequest, WrappedServiceTypeSupport};
use semg_base::error::Result;

use crate::console::{Caller, Desk, Order, Outcome, Plan, USUAL_MOVEMENTS};
use crate::ros::node::{Inbox, Node};

type Reply = Box<dyn FnOnce(Result<Outcome>)>;
/// The next request that has come, as an order and the way to answer it.
type Requests = Box<dyn FnMut() -> Option<(Order, Reply)>>;

pub struct Services {
    starting_work: [Requests; 4],
    immediate: [Requests; 3],
    waiting: Option<Reply>,
}

/// `respond` is given whether it succeeded, and the outcome, whose message says why if not.
fn serve<T: WrappedServiceTypeSupport + 'static>(
    node: &mut Node,
    name: &str,
    to_order: fn(T::Request) -> Order,
    respond: fn(bool, Outcome) -> T::Response,
) -> Result<Requests> {
    let mut inbox: Inbox<ServiceRequest<T>> = node.serve(&format!("console/{name}"))?;
    Ok(Box::new(move || {
        let request = inbox.next()?;
        let order = to_order(request.message.clone());
        let reply = move |result: Result<Outcome>| {
            let failed = |error: crate::Error| {
                respond(
                    false,
                    Outcome {
                        message: error.to_string(),
                        ..Outcome::default()
                    },
                )
            };
            _ = request.respond(result.map_or_else(failed, |outcome| respond(true, outcome)));
        };
        Some((order, Box::new(reply)))
    }))
}

fn plan(request: Calibrate::Request) -> Order {
    let Calibrate::Request {
        movements,
        repetitions,
        hold_s,
        relax_s,
        name,
        ring,
        mains_hz,
    } = request;
    let movements = if movements.is_empty() {
        USUAL_MOVEMENTS.map(String::from).into()
    } else {
        movements
    };
    let (repetitions, mains_hz) = (repetitions as usize, Some(mains_hz).filter(|hz| *hz != 0.0));
    Order::Calibrate(Plan {
        name,
        movements,
        repetitions,
        hold_s,
        relax_s,
        is_ring: ring,
        mains_hz,
    })
}

fn trained(success: bool, outcome: Outcome) -> Train::Response {
    let Outcome {
        message,
        model,
        trained,
        warnings,
        ..
    } = outcome;
    let (accuracy, advice) = trained.map_or((f64::NAN, Vec::new()), |trained| {
        (trained.accuracy, trained.advice)
    });
    Train::Response {
        success,
        message,
        model,
        accuracy,
        advice: [advice, warnings].concat(),
    }
}

fn recalibrated(success: bool, outcome: Outcome) -> Recalibrate::Response {
    let Outcome {
        message,
        model,
        rotation_deg,
        ..
    } = outcome;
    Recalibrate::Response {
        success,
        message,
        model,
        rotation_deg: rotation_deg.unwrap_or(f64::NAN),
    }
}

impl Services {
    pub fn new(node: &mut Node) -> Result<Self> {
        let triggered = |success, Outcome { message, .. }| Trigger::Response { success, message };
        Ok(Self {
            starting_work: [
                serve::<Calibrate::Service>(
                    node,
                    "calibrate",
                    plan,
                    |success,
                     Outcome {
                         message, session, ..
                     }| {
                        Calibrate::Response {
                            success,
                            message,
                            session,
                        }
                    },
                )?,
                serve::<Train::Service>(
                    node,
                    "train",
                    |Train::Request {
                         session,
                         pipeline,
                         without,
                     }| Order::Train {
                        session,
                        pipeline,
                        without,
                    },
                    trained,
                )?,
                serve::<Recalibrate::Service>(
                    node,
                    "recalibrate",
                    |request| Order::Recalibrate {
                        movements: request.movements,
                    },
                    recalibrated,
                )?,
                serve::<Deploy::Service>(
                    node,
                    "deploy",
                    |request| Order::Deploy {
                        model: request.model,
                    },
                    |success, Outcome { message, .. }| Deploy::Response { success, message },
                )?,
            ],
            immediate: [
                serve::<SetBool::Service>(
                    node,
                    "pause",
                    |request| Order::Pause {
                        is_paused: request.data,
                    },
                    |success, Outcome { message, .. }| SetBool::Response { success, message },
                )?,
                serve::<Trigger::Service>(node, "redo", |_| Order::Redo {}, triggered)?,
                serve::<Trigger::Service>(node, "cancel", |_| Order::Cancel {}, triggered)?,
            ],
            waiting: None,
        })
    }

    /// The effects of earlier work must have been carried out, or its end would be taken for that
    /// of the new.
    pub fn take_orders(&mut self, desk: &mut Desk, now: f64) {
        for (order, reply) in self.starting_work.iter_mut().flat_map(std::iter::from_fn) {
            match desk.order(order, Caller::Service, now) {
                Ok(()) => self.waiting = Some(reply),
                Err(error) => reply(Err(error)),
            }
        }
        for (order, reply) in self.immediate.iter_mut().flat_map(std::iter::from_fn) {
            reply(
                desk.order(order, Caller::Service, now)
                    .map(|()| Outcome::default()),
            );
        }
    }

    pub fn answer(&mut self, result: Result<Outcome>) {
        if let Some(reply) = self.waiting.take() {
            reply(result);
        }
    }
}
