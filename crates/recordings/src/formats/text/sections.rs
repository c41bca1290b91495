//! A Vicon Nexus export holds several tables, of which only `Devices` has EMG.

use semg_base::error::{Result, ensure};

const DEVICES: &str = "Devices";
const TITLES: [&str; 7] = [
    DEVICES,
    "Events",
    "Joints",
    "Model Outputs",
    "Segments",
    "Trajectories",
    "Gait Cycle Parameters",
];

/// Follows which table a line is in. A file that starts with no such title is wanted whole.
#[derive(Debug, Default)]
pub struct Sections {
    /// This is None until the first line.
    has_sections: Option<bool>,
    in_devices: bool,
    met_devices: bool,
}

impl Sections {
    pub fn wants(&mut self, line: &[u8]) -> bool {
        if self.has_sections == Some(false) || line.is_empty() {
            return true;
        }
        let title = TITLES.into_iter().find(|title| is_title(line, title));
        if let Some(title) = title {
            self.in_devices = title == DEVICES;
            self.met_devices |= self.in_devices;
        }
        let has_sections = *self.has_sections.get_or_insert(title.is_some());
        !has_sections || self.in_devices
    }

    pub fn check(&self) -> Result<()> {
        ensure!(
            self.has_sections != Some(true) || self.met_devices,
            "this Vicon export has no `Devices` table, where EMG would be"
        );
        Ok(())
    }
}

fn is_title(line: &[u8], title: &str) -> bool {
    let rest = line.strip_prefix(title.as_bytes());
    rest.is_some_and(|rest| rest.iter().all(|byte| b",;\t ".contains(byte)))
}
