//! Opening users' files, decoding their text, and writing without ever leaving half a file.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::encoding;
use super::error::{Context, Result, ensure};

/// Each name with the text of its file, which lies in a `folder` of the package and has this
/// `ending`.
#[macro_export]
macro_rules! embedded {
    ($folder:literal, $ending:literal: $($name:literal),+) => {
        [$((
            $name,
            include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $folder, "/", $name, $ending)),
        )),+]
    };
}
pub use embedded;

/// How much of a file's start is looked at to recognise it.
pub const HEAD_BYTES: usize = 1 << 16;
/// Paths that are made within one second are numbered up to this.
const MOST_PATHS_A_SECOND: u32 = 999;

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
    let file = File::open(path).map_err(plain_cause).in_file(path)?;
    Ok((file, metadata.len()))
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
    let (file, _) = open(path)?;
    file.take(HEAD_BYTES as u64)
        .read_to_end(&mut head)
        .in_file(path)?;
    Ok(head)
}

pub fn read_text(path: &Path, limit_bytes: u64) -> Result<String> {
    Ok(decode(&read_bytes(path, limit_bytes)?))
}

pub fn decode(bytes: &[u8]) -> String {
    let (text, ..) = encoding::detect(bytes, bytes.len() >= HEAD_BYTES).decode(bytes);
    text.into_owned()
}

/// The text of `source` as UTF-8 with no byte-order mark, whichever way it was saved.
pub fn text_reader<'a>(source: impl Read + Send + 'a) -> io::Result<Box<dyn Read + Send + 'a>> {
    let mut source = BufReader::with_capacity(HEAD_BYTES, source);
    let head = source.fill_buf()?;
    let encoding = encoding::detect(head, head.len() >= HEAD_BYTES);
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

/// A path in `folder` that nothing has yet, named by the date and time.
pub fn new_dated_path(folder: &Path, ending: &str) -> PathBuf {
    let now = jiff::ZonedDateTime::now()
        .strftime("%Y-%m-%d_%H-%M-%S")
        .to_string();
    let first = folder.join(format!("{now}{ending}"));
    if is_free(&first) {
        return first;
    }
    for number in 2..=MOST_PATHS_A_SECOND {
        let path = folder.join(format!("{now}_{number}{ending}"));
        if is_free(&path) {
            return path;
        }
    }
    first
}

/// A link that leads nowhere takes its path too.
fn is_free(path: &Path) -> bool {
    path.symlink_metadata().is_err()
}

/// Replaces `path` in one step, so that a failure or a crash leaves what was there before.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    replace(&target, bytes).at_with(|| format!("cannot write {}", path.display()))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // Renaming over /dev/null or a pipe would remove it.
    if let Some(metadata) = &existing
        && !metadata.is_file()
    {
        return fs::write(path, bytes);
    }
    let folder = match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    };
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::Builder::new()
        .prefix(".semg-")
        .make_in(folder, |draft| File::create_new(draft))?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.as_file_mut().write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use encoding_rs::WINDOWS_1252;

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
        let target = folder.path().join("model");
        let link = folder.path().join("latest");
        fs::write(&target, "old").unwrap();
        std::os::unix::fs::symlink(&target, &link).unwrap();
        write_atomically(&link, b"new").unwrap();
        assert_eq!(fs::read_to_string(&target).unwrap(), "new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
