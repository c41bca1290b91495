//! A node's time.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, UNIX_EPOCH};

use r2r::builtin_interfaces::msg::Time;
use r2r::std_msgs::msg::Header;
use semg_base::error::{Context, Result};

use crate::ros::clock_offset::{ClockOffset, Clocks};

/// ROS time, which is simulated where `use_sim_time` is set. It can be read from any thread.
#[derive(Clone)]
pub struct Clock {
    ros: Arc<Mutex<r2r::Clock>>,
    started: Instant,
    is_simulated: bool,
}

impl Clock {
    pub(super) fn new(ros: &mut r2r::Node, is_simulated: bool) -> Result<Self> {
        if is_simulated {
            let source = ros.get_time_source();
            source.enable_sim_time(ros).at("use_sim_time")?;
        }
        Ok(Self {
            ros: ros.get_ros_clock(),
            started: Instant::now(),
            is_simulated,
        })
    }

    pub fn is_simulated(&self) -> bool {
        self.is_simulated
    }

    pub fn now(&self) -> Duration {
        match self.ros.lock() {
            Ok(mut clock) => clock.get_now().unwrap_or_default(),
            Err(_) => Duration::ZERO,
        }
    }

    pub fn stamp(&self) -> Time {
        r2r::Clock::to_builtin_time(&self.now())
    }

    /// A header that is stamped now.
    pub fn header(&self) -> Header {
        Header {
            stamp: self.stamp(),
            ..Header::default()
        }
    }

    /// Seconds that do not jump when the computer's clock is set.
    pub fn steady_s(&self) -> f64 {
        if self.is_simulated {
            self.now().as_secs_f64()
        } else {
            self.wall_s()
        }
    }

    /// Real seconds since the start, also under simulated time.
    pub fn wall_s(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// What to add to a stamp from another host to have it in our time.
    pub fn offset_s(&self, stamp_s: f64, estimate: &mut ClockOffset) -> f64 {
        let clocks = Clocks {
            system: UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64(),
            steady: self.wall_s(),
            simulated: self.is_simulated.then(|| self.now().as_secs_f64()),
        };
        estimate.observe(stamp_s, clocks)
    }
}

pub fn seconds(stamp: &Time) -> f64 {
    f64::from(stamp.sec) + f64::from(stamp.nanosec) * 1e-9
}
