//! `semg hand`.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use semg_base::error::{Context, Result, ensure};
use semg_base::{files, names, yaml};
use semg_control::body::{Skeleton, urdf};
use semg_control::{BUILT_IN_HANDS, DEFAULT_HAND, Hand, draft, movements};
use serde_json::{Value, json};

use super::arguments::Json;
use super::output;
use crate::study::report::{Report, row};

/// List and check hand profiles, or draft one from a URDF
#[derive(Debug, Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Hands {
    #[command(subcommand)]
    action: Option<Action>,
    #[command(flatten)]
    json: Json,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// List the built-in hands
    List(Json),
    /// Check a profile, and show its joints and what it can do
    Check {
        /// A built-in hand or a profile file
        #[arg(value_name = "NAME|FILE")]
        hand: String,
        /// Also check that it asks no more of any joint than this URDF allows
        #[arg(long, value_name = "FILE")]
        urdf: Option<PathBuf>,
        #[command(flatten)]
        json: Json,
    },
    /// Print a built-in hand's profile, to start your own from
    Show {
        /// A built-in hand
        name: String,
    },
    /// Draft a profile from a hand's URDF
    Draft {
        /// A plain URDF, not xacro
        urdf: PathBuf,
        /// Write to this new file instead of standard output
        #[arg(short, long, value_name = "FILE.yaml")]
        output: Option<PathBuf>,
    },
    /// Print the URDF of the built-in hand
    Urdf {
        /// right, left, or a profile that is based on one of them
        #[arg(value_name = "NAME|FILE", default_value = DEFAULT_HAND)]
        hand: String,
        /// Have Gazebo start ros2_control with this controller file
        #[arg(long, value_name = "FILE.yaml")]
        controllers: Option<String>,
    },
}

fn describe(name: &str, hand: &Hand) -> Value {
    json!({
        "name": name, "description": hand.description, "output": hand.output, "joint_states_topic": hand.joint_states_topic,
        "joints": hand.joints, "poses": hand.poses,
    })
}

fn list() -> Result<Report> {
    let hands: Vec<(&str, Hand)> = BUILT_IN_HANDS
        .into_iter()
        .map(|(name, _)| Ok((name, Hand::find(name)?)))
        .collect::<Result<_>>()?;
    let mut report = Report::new(
        "Hands",
        hands
            .iter()
            .map(|(name, hand)| describe(name, hand))
            .collect(),
    );
    let rows = hands
        .iter()
        .map(|(name, hand)| row![name, hand.joints.len(), hand.output.topic, hand.description]);
    report.table("", row!["hand", "joints", "topic", "description"], rows);
    Ok(report)
}

fn check(name: &str, hand: &Hand) -> Report {
    let mut report = Report::new(name, describe(name, hand));
    report.text(format_args!(
        "{name} is valid. It is sent {:?} on {}.",
        hand.output.kind, hand.output.topic
    ));
    let rows = hand.joints.iter().map(|joint| {
        row![
            joint.name,
            joint.lower,
            joint.upper,
            joint.neutral,
            joint.max_speed,
            joint.max_acceleration,
            joint.max_lead
        ]
    });
    report.table(
        "",
        row![
            "joint", "lower", "upper", "neutral", "rad/s", "rad/s²", "lead"
        ],
        rows,
    );
    let lacking = movements::standard()
        .into_iter()
        .filter(|movement| !hand.can_make(movement));
    report.text(format_args!(
        "It makes {} movements. Of the standard ones it cannot make: {}.",
        hand.poses.len(),
        names::list(lacking)
    ));
    report
}

impl Hands {
    pub fn run(self) -> Result<()> {
        match self.action.unwrap_or(Action::List(self.json)) {
            Action::List(json) => json.print(&list()?),
            Action::Check {
                hand: name,
                urdf,
                json,
            } => {
                let hand = Hand::find(&name)?;
                urdf.iter().try_for_each(|path| {
                    draft::check_against(&hand, &draft::read_urdf(path)?).in_file(path)
                })?;
                json.print(&check(&name, &hand))
            }
            Action::Show { name } => {
                match BUILT_IN_HANDS.iter().find(|(known, _)| *known == name) {
                    Some((_, text)) => output::print(text),
                    None => Err(names::unknown(
                        "hand",
                        &name,
                        BUILT_IN_HANDS.map(|(known, _)| known),
                    )),
                }
            }
            Action::Draft { urdf, output: path } => {
                let (profile, notes) = draft::draft(&draft::read_urdf(&urdf)?).in_file(&urdf)?;
                output::warn(&notes);
                let Some(path) = path else {
                    return output::print(yaml::to_string(&profile)?);
                };
                ensure!(
                    !path.exists(),
                    "{}: exists, and a draft never replaces a file",
                    path.display()
                );
                files::write_atomically(&path, yaml::to_string(&profile)?.as_bytes())
            }
            Action::Urdf { hand, controllers } => output::print(urdf(
                &Skeleton::of(&Hand::find(&hand)?)?,
                controllers.as_deref(),
            )),
        }
    }
}
