//! The page's files, which are part of the executable.

use std::sync::LazyLock;

use crate::base::files::embedded;

const FILES: &[(&str, &str)] = &embedded!("web", "":
    "index.html",
    "style.css",
    "views.css",
    "icon.svg",
    "api.js",
    "calibrate.js",
    "cues.js",
    "dom.js",
    "drive.js",
    "hand.js",
    "header.js",
    "main.js",
    "mesh.js",
    "motion_test.js",
    "recalibrate.js",
    "signals.js",
    "steering.js",
    "train.js"
);

/// The crate hands out plotly.js only as the first of several HTML tags.
static PLOTLY: LazyLock<String> = LazyLock::new(|| {
    let tags = plotly::Plot::offline_js_sources();
    let script = tags.split_once('>').and_then(|(_, rest)| rest.split_once("</script>"));
    script.map(|(script, _)| script.to_owned()).unwrap_or_default()
});

/// A file's media type and text.
pub fn find(name: &str) -> Option<(&'static str, &'static str)> {
    let text = match name {
        "plotly.js" => PLOTLY.as_str(),
        _ => FILES.iter().find(|(known, _)| *known == name)?.1,
    };
    let kind = match name.rsplit_once('.')?.1 {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some((kind, text))
}
