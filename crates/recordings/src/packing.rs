//! Unpacks what is compressed, and refuses early what would grow past the limit.

use std::io::{self, Cursor, ErrorKind, Read, Seek, Write};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::files;
use semg_base::limits::{ALWAYS_UNPACKED_BYTES, MAX_BINARY_BYTES, MAX_UNPACKING_RATIO};
use tempfile::NamedTempFile;
use zip::ZipArchive;

const GZIP_MAGIC: &[u8] = b"\x1F\x8B\x08";
pub const ZSTD_MAGIC: &[u8] = b"\x28\xB5\x2F\xFD";
pub const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
const PIECE_BYTES: usize = 1 << 16;
pub const CUT_SHORT: &str = "the file is cut short, and is read as far as it is whole";

/// Counts the bytes that come out of a file of some size.
pub struct Allowance {
    packed_bytes: u64,
    unpacked_bytes: u64,
}

impl Allowance {
    pub fn new(packed_bytes: usize) -> Self {
        Self {
            packed_bytes: packed_bytes as u64,
            unpacked_bytes: 0,
        }
    }

    /// Call this before the bytes are made.
    pub fn take(&mut self, bytes: u64) -> Result<()> {
        self.unpacked_bytes = self.unpacked_bytes.saturating_add(bytes);
        let limit = self.limit();
        ensure!(
            self.unpacked_bytes <= limit,
            "{} bytes of it unpack to more than {limit}, which is the limit",
            self.packed_bytes
        );
        Ok(())
    }

    pub fn limit(&self) -> u64 {
        let by_ratio = self.packed_bytes.saturating_mul(MAX_UNPACKING_RATIO);
        by_ratio.clamp(ALWAYS_UNPACKED_BYTES, MAX_BINARY_BYTES)
    }
}

pub fn is_packed(head: &[u8]) -> bool {
    head.starts_with(GZIP_MAGIC) || head.starts_with(ZSTD_MAGIC)
}

pub struct Unpacked {
    pub file: NamedTempFile,
    pub was_cut: bool,
}

pub fn scratch_file() -> Result<NamedTempFile> {
    NamedTempFile::new().at("cannot make a temporary file")
}

/// Unpacks gzip or zstd into a temporary file, so that memory does not grow with the recording.
pub fn unpack_file(path: &Path) -> Result<Unpacked> {
    let (packed, _) = files::open(path)?;
    let mut source: Box<dyn Read> = if files::read_head(path)?.starts_with(ZSTD_MAGIC) {
        Box::new(zstd::Decoder::new(&packed).at("cannot unpack")?)
    } else {
        Box::new(MultiGzDecoder::new(&packed))
    };
    let mut file = scratch_file()?;
    let mut allowance = Allowance::new(0);
    let mut piece = vec![0; PIECE_BYTES];
    let was_cut = loop {
        let count = match source.read(&mut piece) {
            Ok(0) => break false,
            Ok(count) => count,
            Err(cause) if cause.kind() == ErrorKind::UnexpectedEof => break true,
            Err(cause) => bail!("its compression is damaged: {cause}"),
        };
        allowance.packed_bytes = (&packed).stream_position().at("cannot read")?;
        allowance.take(count as u64)?;
        file.write_all(&piece[..count])
            .at("cannot unpack into the temporary folder")?;
    };
    ensure!(
        !is_packed(&files::read_head(file.path())?),
        "it is compressed twice; unpack it once"
    );
    Ok(Unpacked { file, was_cut })
}

/// Unpacks one message of a bag.
pub fn unpack_zstd(packed: &[u8]) -> Result<Vec<u8>> {
    let mut allowance = Allowance::new(packed.len());
    let source = zstd::Decoder::with_buffer(packed).at("cannot unpack")?;
    let mut bytes = Vec::new();
    let mut limited = source.take(allowance.limit() + 1);
    limited
        .read_to_end(&mut bytes)
        .at("its compression is damaged")?;
    allowance.take(bytes.len() as u64)?;
    Ok(bytes)
}

pub type Zip<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Opens an archive once it is clear that its members are whole, and unpack within the limit.
pub fn open_zip(bytes: &[u8]) -> Result<Zip<'_>> {
    const DAMAGED: &str = "the archive is damaged or cut short";
    let mut archive = ZipArchive::new(Cursor::new(bytes)).at(DAMAGED)?;
    let mut allowance = Allowance::new(bytes.len());
    for at in 0..archive.len() {
        let member = archive.by_index(at).at(DAMAGED)?;
        let stated = member.size();
        allowance.take(stated)?;
        let found = io::copy(&mut member.take(stated + 1), &mut io::sink()).at(DAMAGED)?;
        ensure!(found == stated, "{DAMAGED}: a member's size is wrong");
    }
    Ok(archive)
}
