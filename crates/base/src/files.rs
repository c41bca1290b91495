//! Opening users' files, decoding their text, and writing without ever leaving half a file.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::error::{Context, Result, ensure};

/// Each name with the text of its file, which lies in a `folder` of the package and has this
/// `ending`.
#[macro_export]
macro_rules! embedded {
    ($folder:literal, $ending:literal: $($name:literal),+) => {
        [$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $folder, "/", $name, $ending)))),+]
    };
}
pub use embedded;

/// How much of a file's start is looked at to recognise it.
pub const HEAD_BYTES: usize = 1 << 16;

/// Opens a regular file, and gives its length. A pipe or a device could block for ever, so it is
/// refused.
pub fn open(path: &Path) -> Result<(File, u64)> {
    let metadata = fs::metadata(path).map_err(plain_cause).in_file(path)?;
    ensure!(
        !metadata.is_dir(),
        "{}: is a folder; expected a file",
        path.display()
    );
    ensure!(
        metadata.is_file(),
        "{}: is not a regular file",
        path.display()
    );
    Ok((
        File::open(path).map_err(plain_cause).in_file(path)?,
        metadata.len(),
    ))
}

fn plain_cause(error: io::Error) -> String {
    if error.kind() == io::ErrorKind::NotFound {
        "no such file or folder".into()
    } else {
        error.to_string()
    }
}

pub fn read_bytes(path: &Path, limit_bytes: u64) -> Result<Vec<u8>> {
    let (file, length) = open(path)?;
    ensure!(
        length <= limit_bytes,
        "{}: {length} bytes; the limit is {limit_bytes}",
        path.display()
    );
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(limit_bytes)
        .read_to_end(&mut bytes)
        .in_file(path)?;
    Ok(bytes)
}

/// The first [`HEAD_BYTES`], or all of a shorter file.
pub fn read_head(path: &Path) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    open(path)?
        .0
        .take(HEAD_BYTES as u64)
        .read_to_end(&mut head)
        .in_file(path)?;
    Ok(head)
}

pub fn read_text(path: &Path, limit_bytes: u64) -> Result<String> {
    Ok(decode(&read_bytes(path, limit_bytes)?))
}

pub fn decode(bytes: &[u8]) -> String {
    detect_encoding(bytes).decode(bytes).0.into_owned()
}

/// The text of `source` as UTF-8 with no byte-order mark, whichever way it was saved.
pub fn text_reader<'a>(source: impl Read + Send + 'a) -> io::Result<Box<dyn Read + Send + 'a>> {
    let mut source = BufReader::with_capacity(HEAD_BYTES, source);
    let head = source.fill_buf()?;
    let encoding = detect_encoding(head);
    if encoding == UTF_8 && Encoding::for_bom(head).is_none() {
        return Ok(Box::new(source));
    }
    Ok(Box::new(
        DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding))
            .strip_bom(true)
            .build(source),
    ))
}

fn detect_encoding(head: &[u8]) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return encoding;
    }
    // Digits and punctuation in UTF-16 have a zero in every other byte.
    let zeros_from = |start: usize| {
        head.iter()
            .skip(start)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    match (zeros_from(0), zeros_from(1)) {
        (even, odd) if odd > head.len() / 4 && even * 8 < odd => return UTF_16LE,
        (even, odd) if even > head.len() / 4 && odd * 8 < even => return UTF_16BE,
        _ => {}
    }
    match std::str::from_utf8(head) {
        Ok(_) => UTF_8,
        Err(cut) if cut.error_len().is_none() && head.len() >= HEAD_BYTES => UTF_8,
        // A lone µ or ° is too little to guess from, and is nearly always Western European.
        Err(_)
            if !head
                .windows(2)
                .any(|pair| !pair[0].is_ascii() && !pair[1].is_ascii()) =>
        {
            WINDOWS_1252
        }
        Err(_) => {
            let mut detector =
                chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
            detector.feed(head, false);
            detector.guess(None, chardetng::Utf8Detection::Deny)
        }
    }
}

/// A path in `folder` that nothing has yet, named by the date and time.
pub fn new_dated_path(folder: &Path, ending: &str) -> PathBuf {
    let now = jiff::ZonedDateTime::now()
        .strftime("%Y-%m-%d_%H-%M-%S")
        .to_string();
    let numbered = |number: u32| {
        folder.join(if number == 1 {
            format!("{now}{ending}")
        } else {
            format!("{now}_{number}{ending}")
        })
    };
    (1..1000)
        .map(numbered)
        .find(|path| path.symlink_metadata().is_err())
        .unwrap_or_else(|| numbered(1))
}

/// Replaces `path` in one step, so that a failure or a crash leaves what was there before.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&path).ok();
        // Renaming over /dev/null or a pipe would remove it.
        if existing
            .as_ref()
            .is_some_and(|metadata| !metadata.is_file())
        {
            return fs::write(&path, bytes);
        }
        let folder = path
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mut draft = tempfile::Builder::new()
            .prefix(".semg-")
            .make_in(folder, |draft| File::create_new(draft))?;
        if let Some(metadata) = existing {
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        draft.as_file_mut().write_all(bytes)?;
        draft.as_file().sync_all()?;
        draft.persist(&path)?;
        Ok(())
    };
    write().at_with(|| format!("cannot write {}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "Zeit;Kanal µV\n0,001;12\n";
        let utf16: Vec<u16> = text.encode_utf16().collect();
        let little: Vec<u8> = utf16.iter().flat_map(|unit| unit.to_le_bytes()).collect();
        let big: Vec<u8> = utf16.iter().flat_map(|unit| unit.to_be_bytes()).collect();
        let saved = [
            text.as_bytes().to_vec(),
            [b"\xEF\xBB\xBF", text.as_bytes()].concat(),
            [b"\xFF\xFE".as_slice(), &little].concat(),
            [b"\xFE\xFF".as_slice(), &big].concat(),
            little,
            big,
            WINDOWS_1252.encode(text).0.into_owned(),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes), text);
            assert_eq!(
                io::read_to_string(text_reader(&bytes[..]).unwrap()).unwrap(),
                text
            );
        }
    }

    #[test]
    fn a_write_goes_through_a_link_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let (target, link) = (folder.path().join("model"), folder.path().join("latest"));
        fs::write(&target, "old").unwrap();
        std::os::unix::fs::symlink(&target, &link).unwrap();
        write_atomically(&link, b"new").unwrap();
        assert_eq!(fs::read_to_string(&target).unwrap(), "new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
