//! XML from users' files.

use roxmltree::{Document, Node};

use super::error::{Context, Result, ensure};

/// The parser goes one call deeper for each level.
const MAX_DEPTH: i64 = 200;

pub fn parse(text: &str) -> Result<Document<'_>> {
    let change = |tag: &str| match tag.as_bytes() {
        [b'/', ..] => -1,
        [b'!' | b'?', ..] => 0,
        _ => i64::from(
            !tag.split('>')
                .next()
                .is_some_and(|inside| inside.ends_with('/')),
        ),
    };
    let mut depth = 0;
    for tag in text.split('<').skip(1) {
        depth = (depth + change(tag)).max(0);
        ensure!(
            depth <= MAX_DEPTH,
            "its XML is nested more than {MAX_DEPTH} deep"
        );
    }
    Document::parse(text).at("not valid XML")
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
