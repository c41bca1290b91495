//! The sizes past which input is refused. `docs/datasets.md` states them for users.

use super::error::{Result, ensure};

pub const MAX_CHANNELS: usize = 1024;
/// This counts all that is in a file or a stream, EMG or not.
pub const MAX_COLUMNS: usize = 16 * MAX_CHANNELS;
pub const MIN_SAMPLE_RATE_HZ: f64 = 1.0;
pub const MAX_SAMPLE_RATE_HZ: f64 = 100_000.0;
/// Samples times channels in one recording: above an hour of 256 channels at 4 kHz.
pub const MAX_RECORDING_VALUES: u64 = 4_000_000_000;
/// A file in a binary format other than MCAP is read whole, up to this size.
pub const MAX_BINARY_BYTES: u64 = 16 << 30;
/// What is compressed may unpack to this many times its size, or to the second limit if that is
/// more. Real recordings stay far below.
pub const MAX_UNPACKING_RATIO: u64 = 200;
pub const ALWAYS_UNPACKED_BYTES: u64 = 64 << 20;
/// Samples times channels in one live frame.
pub const MAX_FRAME_VALUES: usize = 1 << 22;
pub const MAX_LINE_BYTES: usize = 1 << 20;
pub const MAX_SETTINGS_BYTES: u64 = 4 << 20;
pub const MAX_MODEL_BYTES: u64 = 1 << 30;
pub const MAX_MOVEMENTS: usize = 256;
pub const MAX_TARGETS: usize = 256;
pub const MAX_FEATURES: usize = 100_000;
/// The most features that share one full covariance matrix, whose cost grows with their cube.
pub const MAX_COVARIANCE_FEATURES: usize = 2048;
const SAME_RATE_SHARE: f64 = 0.005;

pub fn check_channels(channels: usize) -> Result<()> {
    ensure!(
        (1..=MAX_CHANNELS).contains(&channels),
        "{channels} channels; expected 1 to {MAX_CHANNELS}"
    );
    Ok(())
}

pub fn check_sample_rate(hz: f64) -> Result<()> {
    ensure!(
        (MIN_SAMPLE_RATE_HZ..=MAX_SAMPLE_RATE_HZ).contains(&hz),
        "a sample rate of {hz} Hz; expected {MIN_SAMPLE_RATE_HZ} to {MAX_SAMPLE_RATE_HZ} Hz"
    );
    Ok(())
}

/// Rates within half a percent are one rate: 1259 Hz as typed and 1259.259 Hz as exported, for
/// instance.
pub fn same_rate(a_hz: f64, b_hz: f64) -> bool {
    (a_hz - b_hz).abs() <= SAME_RATE_SHARE * a_hz.min(b_hz)
}
