//! Just enough to write indented XML.

use std::fmt::{self, Display};

/// A smaller number is what rounding has left of a zero.
const ROUNDING: f64 = 1e-14;

#[derive(Debug, Clone)]
pub struct Element {
    name: &'static str,
    attributes: String,
    text: String,
    children: Vec<Element>,
}

fn escaped(text: impl Display) -> String {
    maud::html! { (text.to_string()) }.into_string()
}

/// Numbers with spaces between them, to seven significant digits.
pub fn numbers(values: impl IntoIterator<Item = f64>) -> String {
    let mut words = Vec::new();
    for value in values {
        words.push(rounded(value).to_string());
    }
    words.join(" ")
}

fn rounded(value: f64) -> f64 {
    if value.abs() < ROUNDING {
        return 0.0;
    }
    format!("{value:.6e}").parse().unwrap_or(value)
}

pub fn element(name: &'static str) -> Element {
    Element {
        name,
        attributes: String::new(),
        text: String::new(),
        children: Vec::new(),
    }
}

pub fn named(name: &'static str, value: impl Display) -> Element {
    element(name).set("name", value)
}

pub fn leaf(name: &'static str, text: impl Display) -> Element {
    Element {
        text: escaped(text),
        ..element(name)
    }
}

impl Element {
    pub fn set(mut self, name: &str, value: impl Display) -> Self {
        self.attributes += &format!(" {name}=\"{}\"", escaped(value));
        self
    }

    pub fn with(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn document(&self, comment: &str) -> String {
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- {comment} -->\n{self:0}\n")
    }
}

/// The width is the indentation.
impl Display for Element {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            name,
            attributes,
            text,
            children,
        } = self;
        let indent = formatter.width().unwrap_or(0);
        write!(formatter, "{:indent$}<{name}{attributes}", "")?;
        if children.is_empty() {
            return if text.is_empty() {
                write!(formatter, "/>")
            } else {
                write!(formatter, ">{text}</{name}>")
            };
        }
        write!(formatter, ">")?;
        for child in children {
            write!(formatter, "\n{child:inner$}", inner = indent + 2)?;
        }
        write!(formatter, "\n{:indent$}</{name}>", "")
    }
}
