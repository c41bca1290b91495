//! `semg init` and `semg devices`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use semg_base::error::{Result, ensure, within};
use semg_base::{files, yaml};
use semg_recordings::{DATASET_FILE_NAME, draft};
use serde_json::json;

use super::arguments::Json;
use super::output;
use crate::source::amplifier::{lsl, serial_ports};
use crate::study::report::{Report, row};

/// Draft a dataset.yaml from the names of the recordings in a folder
#[derive(Debug, Args)]
pub struct Init {
    /// The folder, where the draft is written
    folder: PathBuf,
    /// The sample rate, where the files do not state it
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    /// Print the draft instead of writing it
    #[arg(long)]
    print: bool,
}

impl Init {
    pub fn run(self) -> Result<()> {
        let path = self.folder.join(DATASET_FILE_NAME);
        ensure!(
            self.folder.is_dir(),
            "{}: no such folder",
            self.folder.display()
        );
        ensure!(
            self.print || path.symlink_metadata().is_err(),
            "{}: exists, and a draft never replaces a file; --print shows one",
            path.display()
        );
        let (settings, to_do) = draft(&self.folder, self.rate)?;
        let comments: String = to_do.iter().map(|step| format!("# - {step}\n")).collect();
        let text = format!(
            "# A draft by `semg init`. To finish it:\n{comments}{}",
            yaml::to_string(&settings)?
        );
        if !self.print {
            files::write_atomically(&path, text.as_bytes())?;
            output::say(format_args!("Wrote {}.", path.display()));
        }
        output::print(text)
    }
}

/// List the LSL streams on the network and the serial ports
#[derive(Debug, Args)]
pub struct Devices {
    /// How long to search the network; 0 sends nothing to it
    #[arg(long, value_name = "S", default_value_t = 1.5)]
    wait: f64,
    #[command(flatten)]
    json: Json,
}

impl Devices {
    pub fn run(self) -> Result<()> {
        within("--wait", self.wait, 0.0, 600.0)?;
        let (found, ports) = (
            if self.wait > 0.0 {
                lsl::streams(Duration::from_secs_f64(self.wait))
            } else {
                Ok(Vec::new())
            },
            serial_ports(),
        );
        let notes = Vec::from_iter(found.as_ref().err().map(ToString::to_string));
        let streams = found.unwrap_or_default();
        let usb = |id: &Option<[u16; 2]>| {
            id.map(|[vendor, product]| format!("{vendor:04x}:{product:04x}"))
        };
        let of_stream = |info: &labstream::StreamInfo| json!({"name": info.name(), "type": info.stream_type(), "channels": info.channel_count(), "sample_rate_hz": info.rate(), "host": info.hostname()});
        let json = json!({
            "lsl_streams": Vec::from_iter(streams.iter().map(of_stream)),
            "serial_ports": Vec::from_iter(ports.iter().map(|port| json!({"port": port.path, "device": port.device, "usb_id": usb(&port.usb_id)}))),
        });
        let mut report = Report {
            notes,
            ..Report::new("Devices", json)
        };
        let rows = streams.iter().map(|info| {
            row![
                info.name(),
                info.stream_type(),
                info.channel_count(),
                info.rate(),
                info.hostname()
            ]
        });
        report.table(
            &format!("{} LSL streams", streams.len()),
            row!["name", "type", "channels", "rate (Hz)", "host"],
            rows,
        );
        let rows = ports.iter().map(|port| {
            row![
                port.path,
                port.device,
                usb(&port.usb_id).unwrap_or_default()
            ]
        });
        report.table(
            &format!("{} serial ports", ports.len()),
            row!["port", "device", "USB id"],
            rows,
        );
        self.json.print(&report)
    }
}
