//! XML from users' files.

use roxmltree::{Document, Node};

use super::error::{Context, Result, ensure};

/// The parser goes one call deeper for each level.
const MAX_DEPTH: i64 = 200;

pub fn parse(text: &str) -> Result<Document<'_>> {
    let mut depth = 0;
    for tag in text.split('<').skip(1) {
        depth = (depth + depth_change(tag)).max(0);
        ensure!(
            depth <= MAX_DEPTH,
            "its XML is nested more than {MAX_DEPTH} deep"
        );
    }
    Document::parse(text).at("not valid XML")
}

/// `tag` is the text from after one `<` up to the next.
fn depth_change(tag: &str) -> i64 {
    let inside = tag.split('>').next().unwrap_or_default();
    if inside.starts_with('/') {
        -1
    } else if inside.starts_with(['!', '?']) || inside.ends_with('/') {
        0
    } else {
        1
    }
}

pub fn child<'a, 'text>(node: Node<'a, 'text>, name: &str) -> Option<Node<'a, 'text>> {
    node.children().find(|child| child.has_tag_name(name))
}

/// The text inside a child; empty if there is none.
pub fn child_text<'a>(node: Node<'a, '_>, name: &str) -> &'a str {
    child(node, name)
        .and_then(|child| child.text())
        .map_or("", str::trim)
}
