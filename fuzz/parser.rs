//! Fuzzes the parser that `SEMG_FUZZ_TARGET` names. `scripts/fuzz` runs it.

#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;

static TARGET: LazyLock<String> =
    LazyLock::new(|| std::env::var("SEMG_FUZZ_TARGET").expect("SEMG_FUZZ_TARGET"));
static SCRATCH: LazyLock<PathBuf> = LazyLock::new(|| {
    std::env::var("SEMG_FUZZ_SCRATCH")
        .expect("SEMG_FUZZ_SCRATCH")
        .into()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| semg_hand::fuzzing::run(&TARGET, bytes, &SCRATCH));
