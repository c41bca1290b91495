//! File name patterns such as `S{subject}/{movement}_{repetition}.csv`.

use std::path::{Path, PathBuf};

use regex_lite::Regex;
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::names;

use super::{Entry, Fields, field};

const MAX_FILES: usize = 1_000_000;

#[derive(Debug, PartialEq)]
enum Token<'a> {
    Text(&'a str),
    Field(&'a str),
    Anything,
}

fn tokens(pattern: &str) -> Result<Vec<Token<'_>>> {
    let (mut tokens, mut rest) = (Vec::new(), pattern);
    while let Some(at) = rest.find(['{', '}', '*']) {
        tokens.extend((at > 0).then(|| Token::Text(&rest[..at])));
        let is_name = |name: &str| {
            !name.is_empty()
                && name
                    .chars()
                    .all(|letter| letter.is_alphanumeric() || letter == '_')
        };
        let (token, after) = match (&rest[at..=at], rest[at + 1..].split_once('}')) {
            ("*", _) => (Token::Anything, &rest[at + 1..]),
            ("{", Some((name, after))) if is_name(name) => (Token::Field(name), after),
            _ => bail!("`{pattern}` has a stray brace; expected fields such as {{subject}}"),
        };
        tokens.push(token);
        rest = after;
    }
    tokens.extend((!rest.is_empty()).then_some(Token::Text(rest)));
    Ok(tokens)
}

/// The pattern with each field replaced by its value.
pub fn fill(pattern: &str, fields: &Fields) -> Result<String> {
    let text = |token: Token| match token {
        Token::Text(text) => Ok(text.to_owned()),
        Token::Field(name) => fields
            .get(name)
            .cloned()
            .ok_or_else(|| names::unknown("field", name, fields.keys())),
        Token::Anything => bail!("`{pattern}` has a `*`; expected the name of one file"),
    };
    tokens(pattern)?.into_iter().map(text).collect()
}

/// Matches the names in one folder.
struct Level {
    /// Tried in order: first with the listed movements, which tells `HC-1` from `HC` and `-1`,
    /// then with any.
    expressions: Vec<Regex>,
    fields: Vec<String>,
}

impl Level {
    fn new(tokens: &[Token], movements: &[&str]) -> Result<Self> {
        let mut listed: Vec<&str> = movements.to_vec();
        listed.sort_by_key(|spelling| std::cmp::Reverse(spelling.len()));
        let spelling = |text: &&str| {
            format!(
                "{}{}",
                if text.parse::<u64>().is_ok() {
                    "0*"
                } else {
                    ""
                },
                regex_lite::escape(text)
            )
        };
        let listed = listed
            .iter()
            .map(spelling)
            .collect::<Vec<String>>()
            .join("|");
        let expression = |movements: Option<&str>| {
            let part = |(at, token): (usize, &Token)| match (token, tokens.get(at + 1), movements) {
                // The extension may be in capitals.
                (Token::Text(text), None, _) if text.contains('.') => {
                    format!("(?i:{})", regex_lite::escape(text))
                }
                (Token::Text(text), ..) => regex_lite::escape(text),
                (Token::Anything, ..) => ".*?".into(),
                (Token::Field(field::MOVEMENT), _, Some(listed)) => format!("({listed})"),
                (Token::Field(_), Some(Token::Field(_)), _) => r"(.*\D|\d+?)".into(),
                // Movements' names have underscores in them.
                (Token::Field(field::MOVEMENT), ..) => "(.+)".into(),
                (Token::Field(_), ..) => "(.+?)".into(),
            };
            Regex::new(&format!(
                "^{}$",
                tokens.iter().enumerate().map(part).collect::<String>()
            ))
            .at("too intricate a pattern")
        };
        let first = (!listed.is_empty()).then(|| expression(Some(&listed)));
        let name = |token: &Token| {
            if let Token::Field(name) = token {
                Some(name.to_string())
            } else {
                None
            }
        };
        Ok(Self {
            expressions: first
                .into_iter()
                .chain([expression(None)])
                .collect::<Result<_>>()?,
            fields: tokens.iter().filter_map(name).collect(),
        })
    }

    /// `known` with this level's fields added, if `name` matches and agrees with them.
    fn extend(&self, known: &Fields, name: &str) -> Option<Fields> {
        let (found, mut fields) = (
            self.expressions
                .iter()
                .find_map(|expression| expression.captures(name))?,
            known.clone(),
        );
        for (field, value) in self.fields.iter().zip(found.iter().skip(1).flatten()) {
            let first = fields
                .entry(field.clone())
                .or_insert_with(|| value.as_str().to_owned());
            if names::plain_number(first) != names::plain_number(value.as_str()) {
                return None;
            }
        }
        Some(fields)
    }
}

/// The files under `folder` that match `pattern`, in natural order. Hidden ones match only by their
/// whole name.
///
/// With them come the files beside them that have the pattern's extension and yet do not match.
pub fn find(
    folder: &Path,
    pattern: &str,
    movements: &[&str],
) -> Result<(Vec<Entry>, Vec<PathBuf>)> {
    let (mut passed_over, extension) = (Vec::new(), Path::new(pattern).extension());
    let root = if pattern.starts_with('/') {
        Path::new("/")
    } else {
        folder
    };
    let mut found = vec![Entry {
        path: root.to_owned(),
        fields: Fields::new(),
    }];
    for part in pattern.split(['/', '\\']).filter(|part| !part.is_empty()) {
        let tokens = tokens(part)?;
        if let [Token::Text(name)] = tokens[..] {
            found.iter_mut().for_each(|entry| entry.path.push(name));
            continue;
        }
        let level = Level::new(&tokens, movements)?;
        for parent in std::mem::take(&mut found) {
            let listed = Path::new(".").join(&parent.path);
            if !listed.is_dir() {
                continue;
            }
            let children = std::fs::read_dir(listed).in_file(&parent.path)?.flatten();
            let mut children: Vec<_> = children.map(|child| child.file_name()).collect();
            children
                .sort_by(|a, b| names::natural_order(&a.to_string_lossy(), &b.to_string_lossy()));
            for child in children
                .iter()
                .filter(|child| !child.to_string_lossy().starts_with('.'))
            {
                let fields = level.extend(&parent.fields, &child.to_string_lossy());
                let is_alike = fields.is_none()
                    && extension.is_some()
                    && Path::new(child).extension() == extension;
                passed_over.extend(is_alike.then(|| parent.path.join(child)));
                found.extend(fields.map(|fields| Entry {
                    path: parent.path.join(child),
                    fields,
                }));
            }
            ensure!(
                found.len() <= MAX_FILES,
                "more than {MAX_FILES} files match, which is the limit"
            );
        }
    }
    // A broken link stays, to be reported when it is read.
    found.retain(|entry| entry.path.symlink_metadata().is_ok() && !entry.path.is_dir());
    Ok((found, passed_over))
}

/// The first line is the pattern, and the others are names to match.
#[cfg(any(test, fuzzing))]
pub fn fuzz(text: &str) {
    let mut lines = text.lines();
    let pattern = lines.next().unwrap_or_default();
    let Ok(level) = tokens(pattern).and_then(|tokens| Level::new(&tokens, &["HC-", "1"])) else {
        return;
    };
    for fields in lines.filter_map(|name| level.extend(&Fields::new(), name)) {
        assert!(pattern.contains('*') || fill(pattern, &fields).is_ok());
    }
}
