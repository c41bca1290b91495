//! Channel numbers as an argument, such as `1-4,7`.

use std::ops::RangeInclusive;
use std::str::FromStr;

use semg_base::limits::MAX_CHANNELS;
use semg_base::names;

const MOST_IN_LABEL: usize = 24;

#[derive(Debug, Clone)]
pub struct ChannelList {
    /// They count from 1.
    pub numbers: Vec<usize>,
}

impl ChannelList {
    /// Such as `channels 1,2,3`, cut short where it is long.
    pub fn label(&self) -> String {
        let shown = self.numbers.iter().take(MOST_IN_LABEL);
        let mut words: Vec<String> = shown.map(usize::to_string).collect();
        if self.numbers.len() > MOST_IN_LABEL {
            words.push(format!("and {} more", self.numbers.len() - MOST_IN_LABEL));
        }
        format!("channels {}", words.join(","))
    }
}

impl FromStr for ChannelList {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut numbers = Vec::new();
        for part in text.split(',') {
            numbers.extend(range(part).ok_or("expected channel numbers, such as 1-4,7")?);
        }
        Ok(Self {
            numbers: names::distinct(numbers),
        })
    }
}

fn range(text: &str) -> Option<RangeInclusive<usize>> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let first: usize = first.trim().parse().ok()?;
    let last: usize = last.trim().parse().ok()?;
    (first <= last && last <= MAX_CHANNELS).then_some(first..=last)
}
