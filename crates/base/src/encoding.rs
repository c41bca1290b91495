//! Tells how a text file was saved.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// In UTF-16, one byte of the pairs is zero this many times as often as the other.
const ZEROS_RATIO: usize = 8;

/// `head` is the file's start. If it `may_be_cut`, it can end in the middle of a letter.
pub fn detect(head: &[u8], may_be_cut: bool) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return encoding;
    }
    if let Some(encoding) = detect_utf16(head) {
        return encoding;
    }
    match std::str::from_utf8(head) {
        Ok(_) => UTF_8,
        Err(error) if error.error_len().is_none() && may_be_cut => UTF_8,
        Err(_) => guess_legacy(head),
    }
}

/// Digits and punctuation in UTF-16 have a zero in every other byte.
fn detect_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let mut zeros = [0; 2];
    for (index, &byte) in head.iter().enumerate() {
        zeros[index % 2] += usize::from(byte == 0);
    }
    let [even, odd] = zeros;
    let half_of_the_pairs = head.len() / 4;
    if odd > half_of_the_pairs && even * ZEROS_RATIO < odd {
        Some(UTF_16LE)
    } else if even > half_of_the_pairs && odd * ZEROS_RATIO < even {
        Some(UTF_16BE)
    } else {
        None
    }
}

fn guess_legacy(head: &[u8]) -> &'static Encoding {
    let has_foreign_pair = head
        .windows(2)
        .any(|pair| !pair[0].is_ascii() && !pair[1].is_ascii());
    // A lone µ or ° is too little to guess from, and is nearly always Western European.
    if !has_foreign_pair {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(head, false);
    detector.guess(None, Utf8Detection::Deny)
}
