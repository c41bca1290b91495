//! The page's files, which are part of the executable.

use semg_base::files::embedded;

const FILES: &[(&str, &str)] = &embedded!("web", "":
    "index.html",
    "style.css",
    "views.css",
    "icon.svg",
    "api.js",
    "calibrate.js",
    "canvas.js",
    "cues.js",
    "dom.js",
    "drive.js",
    "download.js",
    "hand.js",
    "hand_renderer.js",
    "header.js",
    "main.js",
    "mesh.js",
    "motion_test.js",
    "reach.js",
    "reach_picture.js",
    "recalibrate.js",
    "signals.js",
    "steering.js",
    "traces.js",
    "train.js"
);

/// A file's media type and text.
pub fn find(name: &str) -> Option<(&'static str, &'static str)> {
    let (_, text) = FILES.iter().find(|(known, _)| *known == name)?;
    let media_type = match name.rsplit_once('.')?.1 {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some((media_type, text))
}
