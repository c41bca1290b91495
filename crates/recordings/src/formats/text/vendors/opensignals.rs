//! The recordings of OpenSignals, whose second line describes each device in JSON.

use semg_base::error::{Context, Result, ensure};
use serde_json::{Map, Value};

use super::vendor::{Vendor, opens_with};
use crate::columns::{Column, Role};
use crate::formats::text::layout::Layout;

pub const VENDOR: Vendor = Vendor {
    format: "OpenSignals recording",
    recognises,
    describe,
};

fn recognises(layout: &Layout) -> bool {
    opens_with(layout, "# OpenSignals")
}

fn describe(layout: &mut Layout) -> Result<()> {
    let title = layout.titles.get(1).map_or("", String::as_str);
    let json = title.trim_start_matches('#');
    let devices: Map<String, Value> =
        serde_json::from_str(json).at("line 2, the OpenSignals header")?;
    let mut devices = Vec::from_iter(devices.values());
    devices.sort_by_key(|device| device["position"].as_u64());
    let columns = Vec::from_iter(devices.into_iter().flat_map(columns_of));
    let listed = columns.len();
    let found = layout.columns.len();
    ensure!(
        listed == found,
        "the OpenSignals header lists {listed} columns, but the rows have {found}"
    );
    layout.columns = columns;
    Ok(())
}

fn columns_of(device: &Value) -> Vec<Column> {
    let names = texts(&device["column"]);
    let sensors = texts(&device["sensor"]);
    let rate_hz = device["sampling rate"].as_f64();
    let is_converted = device["convertedValues"] == 1;
    let unit = if is_converted { "mV" } else { "counts" };
    let mut columns = Vec::new();
    for (at, &name) in names.iter().enumerate() {
        // The sensors' columns are the last ones.
        let role = match (at + sensors.len()).checked_sub(names.len()) {
            Some(sensor) if sensors[sensor].contains("EMG") => Role::Emg,
            Some(_) => Role::Signal,
            None if name == "nSeq" => Role::Counter,
            None => Role::Other,
        };
        columns.push(Column::new(name, unit, rate_hz).with_role(role));
    }
    columns
}

fn texts(list: &Value) -> Vec<&str> {
    let items = list.as_array().into_iter().flatten();
    items.filter_map(Value::as_str).collect()
}
