//! What the titles of vendors' exports say about their columns.

use semg_base::error::{Context, Result, ensure};
use serde_json::Value;

use super::layout::{Layout, stated_rate_hz};
use crate::columns::{Column, Role};

/// A Vicon Nexus export holds several tables, of which only `Devices` has EMG. Other files are
/// wanted whole.
#[derive(Debug, Default)]
pub struct Sections {
    /// None until the first line; then whether the file has sections.
    has_sections: Option<bool>,
    in_devices: bool,
    met_devices: bool,
}

impl Sections {
    pub fn wants(&mut self, line: &[u8]) -> bool {
        const NAMES: [&str; 7] = [
            "Devices",
            "Events",
            "Joints",
            "Model Outputs",
            "Segments",
            "Trajectories",
            "Gait Cycle Parameters",
        ];
        if self.has_sections == Some(false) || line.is_empty() {
            return true;
        }
        let is_title = |name: &&str| {
            line.strip_prefix(name.as_bytes())
                .is_some_and(|rest| rest.iter().all(|byte| b",;\t ".contains(byte)))
        };
        let title = NAMES.into_iter().find(is_title);
        if let Some(title) = title {
            self.in_devices = title == "Devices";
            self.met_devices |= self.in_devices;
        }
        !*self.has_sections.get_or_insert(title.is_some()) || self.in_devices
    }

    pub fn check(&self) -> Result<()> {
        ensure!(
            self.has_sections != Some(true) || self.met_devices,
            "this Vicon export has no `Devices` table, where EMG would be"
        );
        Ok(())
    }
}

/// Sets the format and the columns if the titles are a vendor's, and says whether they are.
pub fn recognise(layout: &mut Layout) -> Result<bool> {
    let Some(first) = layout
        .titles
        .first()
        .map(|title| title.trim_start_matches('"'))
    else {
        return Ok(false);
    };
    if first.starts_with("%OpenBCI") {
        openbci(layout);
    } else if first.starts_with("# OpenSignals") {
        opensignals(layout)?;
    } else if first.starts_with("Devices") && layout.titles.len() >= 4 {
        vicon(layout);
    } else if first.starts_with("Label:")
        || layout
            .titles
            .iter()
            .any(|title| title.contains("Trigno Discover"))
    {
        delsys(layout);
    } else {
        return Ok(false);
    }
    Ok(true)
}

fn delsys(layout: &mut Layout) {
    layout.format = "Delsys export";
    for title in layout
        .titles
        .iter()
        .map(|title| title.trim_matches(['"', ',', ';']))
    {
        let Some((name, rest)) = title
            .strip_prefix("Label:")
            .and_then(|rest| rest.split_once("Sampling frequency"))
        else {
            continue;
        };
        let unit = rest
            .split_once(" Unit:")
            .map_or("", |(_, unit)| unit.split("Domain").next().unwrap_or(unit));
        let is_named = |column: &&mut Column| column.name.split(" [").next() == Some(name.trim());
        if let Some(column) = layout.columns.iter_mut().find(is_named) {
            *column = Column::new(
                name,
                unit,
                stated_rate_hz(&title[title.len() - rest.len() - "Sampling frequency".len()..]),
            );
        }
    }
    // Each signal has its own column of times.
    for column in layout
        .columns
        .iter_mut()
        .filter(|column| column.name.starts_with('X') && column.unit == "s")
    {
        column.role = Role::Time;
    }
}

fn vicon(layout: &mut Layout) {
    layout.format = "Vicon Nexus export";
    let rate_hz = layout
        .title_cells(&layout.titles[1])
        .first()
        .and_then(|cell| cell.replace(',', ".").parse().ok());
    let (devices, names) = (
        layout.title_cells(&layout.titles[2]),
        layout.title_cells(&layout.titles[3]),
    );
    let units = layout
        .titles
        .get(4)
        .map(|title| layout.title_cells(title))
        .unwrap_or_default();
    let names_say_emg = names.iter().any(|name| Role::of_name(name) == Role::Emg);
    let mut device = "";
    for (at, (column, name)) in layout.columns.iter_mut().zip(&names).enumerate() {
        device = devices
            .get(at)
            .filter(|name| !name.is_empty())
            .map_or(device, |name| name);
        *column = Column::new(name, units.get(at).map_or("", |unit| unit), rate_hz);
        if at < 2 || !column.unit.ends_with('V') {
            column.role = Role::Other;
        } else if !names_say_emg && Role::of_name(device) == Role::Emg {
            column.role = Role::Emg;
        }
    }
}

fn openbci(layout: &mut Layout) {
    layout.format = "OpenBCI GUI recording";
    let stated = layout.titles.iter().find_map(|title| {
        title
            .strip_prefix("%Number of channels =")?
            .trim()
            .parse()
            .ok()
    });
    // The oldest versions do not say; they write the counter, the channels, and three to six more
    // columns.
    let fitting = [16, 8, 4]
        .into_iter()
        .find(|channels| layout.columns.len() > *channels + 3);
    let channels: usize = stated.or(fitting).unwrap_or(0);
    let has_names = layout.columns.iter().any(|column| column.role == Role::Emg);
    for (at, column) in layout.columns.iter_mut().enumerate() {
        if at == 0 {
            column.role = Role::Counter;
        } else if at <= channels {
            let name = if has_names {
                column.name.clone()
            } else {
                format!("EXG Channel {}", at - 1)
            };
            *column = Column::new(&name, "µV", column.rate_hz);
        } else if column.role != Role::Label {
            column.role = Role::Other;
        }
    }
}

fn opensignals(layout: &mut Layout) -> Result<()> {
    layout.format = "OpenSignals recording";
    let json = layout
        .titles
        .get(1)
        .map_or("", |title| title.trim_start_matches('#'));
    let devices: serde_json::Map<String, Value> =
        serde_json::from_str(json).at("line 2, the OpenSignals header")?;
    let mut devices: Vec<&Value> = devices.values().collect();
    devices.sort_by_key(|device| device["position"].as_u64());
    let mut columns = Vec::new();
    for device in devices {
        let texts = |key: &str| -> Vec<&str> {
            device[key]
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(Value::as_str)
                .collect()
        };
        let (names, sensors, is_converted) = (
            texts("column"),
            texts("sensor"),
            device["convertedValues"] == 1,
        );
        // The sensors' columns are the last ones.
        for (at, name) in names.iter().enumerate() {
            let role = match (at + sensors.len())
                .checked_sub(names.len())
                .map(|sensor| sensors[sensor])
            {
                Some(sensor) if sensor.contains("EMG") => Role::Emg,
                Some(_) => Role::Signal,
                None if *name == "nSeq" => Role::Counter,
                None => Role::Other,
            };
            let unit = if is_converted { "mV" } else { "counts" };
            columns.push(Column {
                role,
                ..Column::new(name, unit, device["sampling rate"].as_f64())
            });
        }
    }
    let (listed, found) = (columns.len(), layout.columns.len());
    ensure!(
        listed == found,
        "the OpenSignals header lists {listed} columns, but the rows have {found}"
    );
    layout.columns = columns;
    Ok(())
}
