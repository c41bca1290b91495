//! What a model takes and what it tells apart.

use semg_base::error::Result;
use semg_base::{names, yaml};
use semg_decode::Model;
use serde_json::json;

use crate::study::report::{Report, row};

pub fn of_model(model: &Model) -> Result<Report> {
    let contents = &model.contents;
    let used: Vec<usize> = model.sources().iter().map(|channel| channel + 1).collect();
    let features: Vec<&String> = contents
        .learned
        .columns
        .iter()
        .map(|&at| &model.layout.columns[at].name)
        .collect();
    let json = json!({
        "kind": "model", "sample_rate_hz": contents.sample_rate_hz, "mains_hz": contents.mains_hz, "channels": contents.channels,
        "used_channels": used, "ring": contents.is_ring, "movements": contents.movements,
        "features": Vec::from_iter(model.layout.columns.iter().map(|column| &column.name)), "used_features": features,
        "pipeline": contents.pipeline,
    });
    let mut report = Report::new("Model", json);
    let window = contents.pipeline.window;
    let rows = [
        row!["sample rate", format!("{} Hz", contents.sample_rate_hz)],
        row![
            "mains",
            contents
                .mains_hz
                .map_or("not stated".into(), |hz| format!("{hz} Hz"))
        ],
        row![
            "channels",
            format!(
                "{}{}",
                contents.channels,
                if contents.is_ring { ", in a ring" } else { "" }
            )
        ],
        row!["used channels", names::list(used)],
        row!["movements", contents.movements.join(", ")],
        row![
            "window",
            format!("{} ms, every {} ms", window.length_ms, window.step_ms)
        ],
        row!["features", features.len()],
        row!["classifier", contents.pipeline.classifier.name()],
    ];
    report.table("", row!["model", ""], rows);
    report
        .settings
        .push(("Pipeline".into(), yaml::to_string(&contents.pipeline)?));
    Ok(report)
}
