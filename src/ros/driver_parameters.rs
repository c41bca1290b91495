//! The driver's parameters, and the source that they describe.

use std::time::Duration;

use semg_base::error::{Context, Result, ensure, error};
use semg_base::limits::{MAX_CHANNELS, MAX_SAMPLE_RATE_HZ};
use semg_base::names;
use semg_recordings::{ColumnRef, Selection};

use super::node::{Parameters, Spec};
use crate::source::amplifier::cyton::Cyton;
use crate::source::amplifier::lines::SerialLines;
use crate::source::amplifier::lsl::Lsl;
use crate::source::amplifier::myo::{Myo, parse_address};
use crate::source::amplifier::trigno::Trigno;
use crate::source::amplifier::{Amplifier, Device};
use crate::source::{
    Arm, ArmSettings, DEFAULT_MOVEMENTS, Replay, ReplaySettings, Simulator, Source,
};

pub fn specs() -> Vec<Spec> {
    let arm = ArmSettings::default();
    vec![
        Spec::choice(
            "source",
            &[
                "simulator",
                "replay",
                "lsl",
                "trigno",
                "cyton",
                "myo",
                "serial",
                "none",
            ],
            "Where the signal comes from. With `none`, a driver of your own publishes it.",
        ),
        Spec::list(
            "channels",
            &[],
            "The channels to publish, by name or by number from 1. Empty means all EMG channels.",
        ),
        Spec::number(
            "frame_ms",
            25.0,
            [0.01, 1000.0],
            "How much signal the simulator and the replay put in a frame. If it divides the pipeline's step, no decision waits for it.",
        ),
        Spec::number(
            "gather_ms",
            10.0,
            [0.0, 100.0],
            "How long an amplifier's samples may wait to share a frame. With 0 each packet goes at once, for more processor time.",
        ),
        Spec::number(
            "scale",
            1.0,
            [-1e12, 1e12],
            "Multiplies an amplifier's samples, to match the unit of the training files.",
        ),
        Spec::text(
            "model",
            "",
            "A model to warn about, if the signal's rate or channel count does not fit it.",
        )
        .live(),
        Spec::text(
            "record.path",
            "",
            "A new MCAP file to record the frames and the cues to, or a folder to make one in.",
        ),
        Spec::text("frame_id", "", "The `frame_id` in each frame's header."),
        Spec::text(
            "replay.path",
            "",
            "A recording, or a dataset whose trials are played one after another.",
        ),
        Spec::number(
            "replay.sample_rate_hz",
            0.0,
            [0.0, MAX_SAMPLE_RATE_HZ],
            "Needed where the file does not say; 0 takes the file's.",
        ),
        Spec::list("replay.where", &[], "Narrows a dataset, as `--where` does."),
        Spec::flag("replay.loop", false, "Whether to start again at the end."),
        Spec::number(
            "replay.speed",
            1.0,
            [0.01, 1000.0],
            "A multiple of real time.",
        ),
        Spec::number(
            "replay.start_delay_s",
            1.0,
            [0.0, 600.0],
            "Playing starts this long after the first subscriber comes, so that the others can join.",
        ),
        Spec::integer(
            "simulator.channels",
            arm.channels as i64,
            [1, MAX_CHANNELS as i64],
            "Electrodes in the simulated ring.",
        ),
        Spec::number(
            "simulator.sample_rate_hz",
            arm.rate_hz,
            [100.0, MAX_SAMPLE_RATE_HZ],
            "The sample rate.",
        ),
        Spec::number(
            "simulator.mains_hz",
            arm.mains_hz,
            [0.0, 1000.0],
            "The frequency of the hum; 0 for none.",
        ),
        Spec::integer(
            "simulator.seed",
            arm.person as i64,
            [0, u32::MAX.into()],
            "Picks the arm, as `semg simulate --seed` does.",
        ),
        Spec::number(
            "simulator.rotation_deg",
            0.0,
            [-360.0, 360.0],
            "How far the ring is turned.",
        ),
        Spec::list(
            "simulator.movements",
            &DEFAULT_MOVEMENTS,
            "Made in turn, until a cue comes on `emg/cue`.",
        ),
        Spec::number(
            "simulator.hold_s",
            3.0,
            [0.1, 3600.0],
            "How long each is held.",
        ),
        Spec::text(
            "lsl.name",
            "",
            "The stream's name. Empty takes the one of `lsl.type`.",
        ),
        Spec::text("lsl.type", "EMG", "The stream's type."),
        Spec::text(
            "trigno.host",
            "",
            "The computer that runs the Trigno Control Utility.",
        ),
        Spec::integer(
            "trigno.command_port",
            50040,
            [1, 65535],
            "Its port for commands.",
        ),
        Spec::integer(
            "trigno.data_port",
            50043,
            [1, 65535],
            "Its port for EMG; 50041 for old sensors.",
        ),
        Spec::number(
            "trigno.sample_rate_hz",
            0.0,
            [0.0, MAX_SAMPLE_RATE_HZ],
            "0 asks the server.",
        ),
        Spec::text(
            "cyton.port",
            "",
            "The dongle's serial port, such as /dev/ttyUSB0.",
        ),
        Spec::choice(
            "cyton.channels",
            &["auto", "8", "16"],
            "16 needs the Daisy. `auto` uses it if it is there.",
        ),
        Spec::text(
            "myo.port",
            "",
            "The BLED112 dongle's serial port. Empty finds it.",
        ),
        Spec::text(
            "myo.address",
            "",
            "The armband's Bluetooth address. Empty takes the first that is heard.",
        ),
        Spec::text(
            "serial.port",
            "",
            "The board's serial port, such as /dev/ttyACM0.",
        ),
        Spec::integer("serial.baud", 115_200, [300, 12_000_000], "Its speed."),
        Spec::number(
            "serial.sample_rate_hz",
            0.0,
            [0.0, MAX_SAMPLE_RATE_HZ],
            "How many lines it prints in a second.",
        ),
    ]
}

/// A source, and how it is timed.
pub struct Plan {
    pub source: Box<dyn Source>,
    /// A multiple of real time, for a source that has its frames at once.
    pub speed: f64,
    /// Whether to wait for a subscriber, and then for how many seconds more.
    pub start_delay_s: Option<f64>,
}

fn device(parameters: &Parameters) -> Result<Option<Box<dyn Device>>> {
    let given = |name: &str| Some(parameters.text(name).to_owned()).filter(|text| !text.is_empty());
    let needed = |name: &str| {
        given(name).ok_or_else(|| error!("set `{name}`; `semg devices` lists what is connected"))
    };
    let rate_hz = |name: &str| Some(parameters.number(name)).filter(|hz| *hz > 0.0);
    Ok(Some(match parameters.text("source") {
        "lsl" => Box::new(Lsl {
            name: parameters.text("lsl.name").into(),
            kind: parameters.text("lsl.type").into(),
        }),
        "trigno" => Box::new(Trigno {
            host: given("trigno.host").ok_or_else(|| {
                error!("set `trigno.host` to the computer that runs the Trigno Control Utility")
            })?,
            command_port: parameters.number("trigno.command_port") as u16,
            data_port: parameters.number("trigno.data_port") as u16,
            rate_hz: rate_hz("trigno.sample_rate_hz"),
        }),
        "cyton" => Box::new(Cyton {
            port: needed("cyton.port")?,
            has_daisy: parameters
                .text("cyton.channels")
                .parse::<u8>()
                .ok()
                .map(|count| count == 16),
        }),
        "myo" => Box::new(Myo {
            port: parameters.text("myo.port").into(),
            address: given("myo.address")
                .map(|text| parse_address(&text))
                .transpose()
                .at("myo.address")?,
        }),
        "serial" => Box::new(SerialLines {
            port: needed("serial.port")?,
            baud: parameters.number("serial.baud") as u32,
            rate_hz: rate_hz("serial.sample_rate_hz").ok_or_else(|| {
                error!("set `serial.sample_rate_hz` to how many lines the board prints in a second")
            })?,
        }),
        _ => return Ok(None),
    }))
}

pub fn plan(parameters: &Parameters) -> Result<Plan> {
    let channels: Vec<ColumnRef> = parameters
        .list("channels")
        .iter()
        .map(|channel| ColumnRef::parse(channel))
        .collect();
    let (selection, frame_ms) = (
        Selection {
            channels,
            ..Selection::default()
        },
        parameters.number("frame_ms"),
    );
    if let Some(device) = device(parameters)? {
        let gather = Duration::from_secs_f64(parameters.number("gather_ms") / 1000.0);
        return Ok(Plan {
            source: Box::new(Amplifier::new(
                device,
                selection,
                parameters.number("scale"),
                gather,
            )),
            speed: 1.0,
            start_delay_s: None,
        });
    }
    ensure!(
        parameters.number("scale") == 1.0,
        "`scale` is for amplifiers; a replay and the simulator are not scaled"
    );
    if parameters.text("source") == "replay" {
        ensure!(
            !parameters.text("replay.path").is_empty(),
            "`replay.path` is not set; expected a recording or a dataset"
        );
        let settings = ReplaySettings {
            path: parameters.text("replay.path").into(),
            rate_hz: Some(parameters.number("replay.sample_rate_hz")).filter(|hz| *hz > 0.0),
            selection,
            conditions: parameters
                .list("replay.where")
                .iter()
                .map(|text| text.parse())
                .collect::<Result<_>>()
                .at("replay.where")?,
            repeats: parameters.flag("replay.loop"),
            frame_ms,
        };
        let source = Box::new(Replay::open(settings).at("replay.path")?);
        return Ok(Plan {
            source,
            speed: parameters.number("replay.speed"),
            start_delay_s: Some(parameters.number("replay.start_delay_s")),
        });
    }
    ensure!(
        selection.channels.is_empty(),
        "`channels` picks from a file or an amplifier; for the simulator, set `simulator.channels`"
    );
    let settings = ArmSettings {
        channels: parameters.number("simulator.channels") as usize,
        rate_hz: parameters.number("simulator.sample_rate_hz"),
        mains_hz: parameters.number("simulator.mains_hz"),
        person: parameters.number("simulator.seed") as u64,
        rotation_deg: parameters.number("simulator.rotation_deg"),
        noise_channels: Vec::new(),
    };
    let movements = parameters.list("simulator.movements").to_vec();
    movements
        .iter()
        .try_for_each(|name| names::check_movement(name))
        .at("simulator.movements")?;
    let source = Box::new(Simulator::new(
        Arm::new(settings, "live")?,
        movements,
        parameters.number("simulator.hold_s"),
        frame_ms,
    ));
    Ok(Plan {
        source,
        speed: 1.0,
        start_delay_s: None,
    })
}
