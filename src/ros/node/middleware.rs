//! Starts ROS, with settings of DDS that suit a live signal.

use std::any::Any;
use std::io::Write;

use semg_base::error::{Context, Result, bail};
use tempfile::NamedTempFile;

const FAST_DDS_PROFILE: &str = include_str!("../../../config/fast_dds.xml");
/// Fast DDS 2 reads the first. Fast DDS 3 reads the second, and would refuse our profile.
const PROFILE_VARIABLES: [&str; 2] = [
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
];

/// ROS has no way to set what the profile does but a file, which must last until the node has been
/// created.
///
/// # Safety
/// It sets the environment, so no other thread may have started.
pub unsafe fn offer_profile() -> Option<NamedTempFile> {
    if PROFILE_VARIABLES
        .iter()
        .any(|name| std::env::var_os(name).is_some())
    {
        return None;
    }
    let mut file = NamedTempFile::new().ok()?;
    file.write_all(FAST_DDS_PROFILE.as_bytes()).ok()?;
    // SAFETY: the caller's promise.
    unsafe { std::env::set_var(PROFILE_VARIABLES[0], file.path()) };
    Some(file)
}

/// r2r panics on arguments that rcl refuses.
pub fn create_context() -> Result<r2r::Context> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let context = std::panic::catch_unwind(r2r::Context::create);
    std::panic::set_hook(hook);
    match context {
        Ok(created) => created.at("cannot start ROS"),
        Err(panic) => bail!(
            "ROS refused the arguments or a parameter file: {}",
            cause_of(&*panic)
        ),
    }
}

/// The message of rcl's, without the place in its source that it ends with.
fn cause_of(panic: &(dyn Any + Send)) -> &str {
    let Some(message) = panic.downcast_ref::<String>() else {
        return "";
    };
    message.split(", at ").next().unwrap_or(message)
}
