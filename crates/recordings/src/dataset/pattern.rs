//! File name patterns such as `S{subject}/{movement}_{repetition}.csv`.

use std::cmp::Reverse;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use regex_lite::{Regex, escape};
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::names;
use semg_base::trials::{Fields, field};

const MAX_FILES: usize = 1_000_000;

/// A file, with the fields that its name gives.
#[derive(Debug, Clone)]
pub struct Entry {
    pub path: PathBuf,
    pub fields: Fields,
}

#[derive(Debug, PartialEq)]
enum Token<'a> {
    Text(&'a str),
    Field(&'a str),
    Anything,
}

fn tokens(pattern: &str) -> Result<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut rest = pattern;
    while !rest.is_empty() {
        let text_length = rest.find(['{', '}', '*']).unwrap_or(rest.len());
        if text_length > 0 {
            tokens.push(Token::Text(&rest[..text_length]));
            rest = &rest[text_length..];
        } else if let Some(after) = rest.strip_prefix('*') {
            tokens.push(Token::Anything);
            rest = after;
        } else if let Some(opened) = rest.strip_prefix('{')
            && let Some((name, after)) = opened.split_once('}')
            && is_name(name)
        {
            tokens.push(Token::Field(name));
            rest = after;
        } else {
            bail!("`{pattern}` has a stray brace; expected fields such as {{subject}}");
        }
    }
    Ok(tokens)
}

fn is_name(name: &str) -> bool {
    !name.is_empty()
        && name
            .chars()
            .all(|letter| letter.is_alphanumeric() || letter == '_')
}

/// The pattern with each field replaced by its value.
pub fn fill(pattern: &str, fields: &Fields) -> Result<String> {
    let mut filled = String::new();
    for token in tokens(pattern)? {
        filled += match token {
            Token::Text(text) => text,
            Token::Field(name) => match fields.get(name) {
                Some(value) => value,
                None => return Err(names::unknown("field", name, fields.keys())),
            },
            Token::Anything => bail!("`{pattern}` has a `*`; expected the name of one file"),
        };
    }
    Ok(filled)
}

/// Matches the names in one folder.
struct Level {
    /// The first knows the listed movements, which tells `HC-1` from `HC` and `-1`. The last takes
    /// any movement.
    expressions: Vec<Regex>,
    fields: Vec<String>,
}

impl Level {
    fn new(tokens: &[Token], movements: &[&str]) -> Result<Self> {
        let mut expressions = Vec::new();
        let listed = any_of(movements);
        if !listed.is_empty() {
            expressions.push(expression(tokens, Some(&listed))?);
        }
        expressions.push(expression(tokens, None)?);
        let mut fields = Vec::new();
        for token in tokens {
            if let Token::Field(name) = token {
                fields.push(name.to_string());
            }
        }
        Ok(Self {
            expressions,
            fields,
        })
    }

    /// `known` with this level's fields added, if `name` matches and agrees with them.
    fn extend(&self, known: &Fields, name: &str) -> Option<Fields> {
        let mut expressions = self.expressions.iter();
        let found = expressions.find_map(|expression| expression.captures(name))?;
        let mut fields = known.clone();
        for (field, value) in self.fields.iter().zip(found.iter().skip(1).flatten()) {
            let value = value.as_str();
            let first = fields.entry(field.clone()).or_insert_with(|| value.into());
            if names::plain_number(first) != names::plain_number(value) {
                return None;
            }
        }
        Some(fields)
    }
}

/// An expression for any of the spellings, the longest first. A number may have zeros before it.
fn any_of(spellings: &[&str]) -> String {
    let mut spellings = spellings.to_vec();
    spellings.sort_by_key(|spelling| Reverse(spelling.len()));
    let mut choices = Vec::new();
    for spelling in spellings {
        let is_number = spelling.parse::<u64>().is_ok();
        let zeros = if is_number { "0*" } else { "" };
        choices.push(format!("{zeros}{}", escape(spelling)));
    }
    choices.join("|")
}

fn expression(tokens: &[Token], movements: Option<&str>) -> Result<Regex> {
    let mut parts = String::new();
    for (at, token) in tokens.iter().enumerate() {
        parts += &match (token, tokens.get(at + 1), movements) {
            // The extension may be in capitals.
            (Token::Text(text), None, _) if text.contains('.') => format!("(?i:{})", escape(text)),
            (Token::Text(text), ..) => escape(text),
            (Token::Anything, ..) => ".*?".into(),
            (Token::Field(field::MOVEMENT), _, Some(listed)) => format!("({listed})"),
            (Token::Field(_), Some(Token::Field(_)), _) => r"(.*\D|\d+?)".into(),
            // Movements' names have underscores in them.
            (Token::Field(field::MOVEMENT), ..) => "(.+)".into(),
            (Token::Field(_), ..) => "(.+?)".into(),
        };
    }
    Regex::new(&format!("^{parts}$")).at("too intricate a pattern")
}

pub struct Found {
    /// The files that match, in natural order.
    pub entries: Vec<Entry>,
    /// The files beside them that have the pattern's extension and yet do not match.
    pub passed_over: Vec<PathBuf>,
}

/// Matches the files under `folder`. Hidden ones match only by their whole name.
pub fn find(folder: &Path, pattern: &str, movements: &[&str]) -> Result<Found> {
    let is_absolute = pattern.starts_with('/');
    let root = Entry {
        path: if is_absolute { Path::new("/") } else { folder }.to_owned(),
        fields: Fields::new(),
    };
    let mut found = Found {
        entries: vec![root],
        passed_over: Vec::new(),
    };
    for part in pattern.split(['/', '\\']).filter(|part| !part.is_empty()) {
        let tokens = tokens(part)?;
        if let [Token::Text(name)] = tokens[..] {
            for entry in &mut found.entries {
                entry.path.push(name);
            }
        } else {
            let level = Level::new(&tokens, movements)?;
            found.descend(&level, Path::new(pattern).extension())?;
        }
    }
    // A broken link stays, to be reported when it is read.
    found
        .entries
        .retain(|entry| entry.path.symlink_metadata().is_ok() && !entry.path.is_dir());
    Ok(found)
}

impl Found {
    /// Replaces each entry by those of its children that match.
    fn descend(&mut self, level: &Level, extension: Option<&OsStr>) -> Result<()> {
        for parent in std::mem::take(&mut self.entries) {
            for child in shown_children(&parent.path)? {
                let path = parent.path.join(&child);
                if let Some(fields) = level.extend(&parent.fields, &child.to_string_lossy()) {
                    self.entries.push(Entry { path, fields });
                } else if extension.is_some() && path.extension() == extension {
                    self.passed_over.push(path);
                }
            }
            ensure!(
                self.entries.len() <= MAX_FILES,
                "more than {MAX_FILES} files match, which is the limit"
            );
        }
        Ok(())
    }
}

fn shown_children(folder: &Path) -> Result<Vec<OsString>> {
    // An empty path stands for the working folder.
    let listed = Path::new(".").join(folder);
    if !listed.is_dir() {
        return Ok(Vec::new());
    }
    let entries = std::fs::read_dir(listed).in_file(folder)?.flatten();
    let mut children = Vec::from_iter(entries.map(|child| child.file_name()));
    children.sort_by(|a, b| names::natural_order(&a.to_string_lossy(), &b.to_string_lossy()));
    children.retain(|child| !child.to_string_lossy().starts_with('.'));
    Ok(children)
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
