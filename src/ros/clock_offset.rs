//! How far a sender's clock is from ours, so that the age of its messages can be judged on another
//! host. Times are in seconds.
//!
//! No message arrives before it was sent, so the shortest delay seen is the best guess at the
//! offset. But the delays of a backlog also look like an offset, one that shrinks as the backlog
//! drains. So a guess is trusted only once it has held steady, and until then the clocks are taken
//! to agree.

/// Quartz clocks drift apart by less than this share.
const MOST_DRIFT: f64 = 5e-4;
/// A clock that moves by more than this was set.
const SET_S: f64 = 0.05;
/// A guess is trusted once it has stayed within `STEADY_WITHIN_S` for this long.
const STEADY_FOR_S: f64 = 1.0;
const STEADY_WITHIN_S: f64 = 0.02;
/// A stamp this near to simulated time was taken from the same `/clock`.
const SAME_CLOCK_S: f64 = 0.2;

/// The time on each of our clocks.
#[derive(Debug, Clone, Copy)]
pub struct Clocks {
    /// The computer's time of day.
    pub system: f64,
    /// A clock that is never set.
    pub steady: f64,
    /// That of `/clock`, where it is in use.
    pub simulated: Option<f64>,
}

#[derive(Debug, Clone, Default)]
pub struct ClockOffset {
    real: Estimate,
    simulated: Estimate,
}

impl ClockOffset {
    /// What to add to a message's stamp to have it in ROS time. Messages come in order.
    pub fn observe(&mut self, stamp: f64, now: Clocks) -> f64 {
        let in_real_time = Sighting {
            stamp,
            arrival: now.system,
            steady_arrival: now.steady,
        };
        let Some(simulated) = now.simulated else {
            return self.real.observe(in_real_time);
        };

        // A real amplifier's driver may stamp real time, whatever the simulation does.
        if (stamp - now.system).abs() < (stamp - simulated).abs() {
            return self.real.observe(in_real_time) + simulated - now.system;
        }
        // `/clock` reaches each node at its own moment, which must not be learned as an offset.
        let shares_our_clock = (stamp - simulated).abs() < SAME_CLOCK_S;
        if shares_our_clock {
            self.simulated = Estimate::default();
        }
        self.simulated.observe(Sighting {
            stamp,
            arrival: simulated,
            steady_arrival: simulated,
        })
    }
}

#[derive(Debug, Clone, Copy)]
struct Sighting {
    stamp: f64,
    arrival: f64,
    steady_arrival: f64,
}

/// The offset from one of our clocks.
#[derive(Debug, Clone, Default)]
struct Estimate {
    last: Option<Sighting>,
    least_delay: f64,
    /// The least delay when it last moved, and when that was.
    guess: f64,
    guessed_at: f64,
    trusted: f64,
}

impl Estimate {
    fn observe(&mut self, message: Sighting) -> f64 {
        let delay = message.arrival - message.stamp;
        let last = self.last.replace(message);
        self.least_delay = match last {
            Some(last) => delay.min(self.least_delay + possible_rise(last, message)),
            None => delay,
        };

        let has_moved = (self.least_delay - self.guess).abs() > STEADY_WITHIN_S;
        if last.is_none() || has_moved || message.steady_arrival < self.guessed_at {
            self.guess = self.least_delay;
            self.guessed_at = message.steady_arrival;
        }
        // It takes a second message with that delay to tell an offset from one late message.
        let is_confirmed = delay - self.least_delay <= STEADY_WITHIN_S;
        if is_confirmed && message.steady_arrival - self.guessed_at >= STEADY_FOR_S {
            self.trusted = self.least_delay;
        }
        self.trusted
    }
}

/// By how much the offset can have grown between two messages. Any more is lateness.
fn possible_rise(earlier: Sighting, later: Sighting) -> f64 {
    let elapsed = later.steady_arrival - earlier.steady_arrival;
    let mut set = 0.0;
    let theirs_ran_back = earlier.stamp - later.stamp;
    // A stamp that runs back has also lost the time that passed between the two messages.
    let theirs_set_back = theirs_ran_back + elapsed;
    if theirs_ran_back > SET_S && theirs_set_back > SET_S {
        set += theirs_set_back;
    }
    let ours_set_on = later.arrival - earlier.arrival - elapsed;
    if ours_set_on > SET_S {
        set += ours_set_on;
    }
    MOST_DRIFT * elapsed.max(0.0) + set
}

#[cfg(test)]
mod tests {
    use super::*;

    const TODAY: f64 = 1.8e9;

    /// The age of a message every 10 ms for ten seconds. Its stamp and the simulated time are
    /// functions of the real time.
    fn ages(stamp: impl Fn(f64) -> f64, simulated: impl Fn(f64) -> Option<f64>) -> Vec<f64> {
        let mut offset = ClockOffset::default();
        let mut ages = Vec::new();
        for tick in 0..1000 {
            let time = f64::from(tick) / 100.0;
            let now = Clocks {
                system: TODAY + time,
                steady: time,
                simulated: simulated(time),
            };
            let sent_at = stamp(time) + offset.observe(stamp(time), now);
            ages.push(now.simulated.unwrap_or(now.system) - sent_at);
        }
        ages
    }

    fn are_fresh(ages: &[f64]) -> bool {
        ages.iter().all(|age| age.abs() < 0.03)
    }

    fn are_refused(ages: &[f64]) -> bool {
        ages.iter().all(|age| age.abs() > 0.2)
    }

    #[test]
    fn an_offset_is_trusted_only_once_it_has_held_steady() {
        assert!(are_fresh(&ages(|time| TODAY + time, |_| None)));
        for skew in [-3600.0, -1.0, 7.0] {
            let ages = ages(|time| TODAY + skew + time, |_| None);
            assert!(are_refused(&ages[..99]), "{skew}");
            assert!(are_fresh(&ages[102..]), "{skew}");
        }
    }

    #[test]
    fn a_backlog_that_drains_is_never_taken_for_an_offset() {
        for speed in [0.0, 0.5, 1.1, 2.0, 5.0] {
            assert!(
                are_refused(&ages(|time| TODAY - 60.0 + speed * time, |_| None)),
                "{speed}"
            );
        }
    }

    /// It grows to 3 s, and is gone after 8 s.
    fn lag(time: f64) -> f64 {
        if time < 8.0 {
            (time - 2.0).clamp(0.0, 3.0)
        } else {
            0.0
        }
    }

    #[test]
    fn a_link_that_falls_behind_gives_old_messages_however_the_clocks_disagree() {
        for skew in [-3600.0, 0.0, 3.0] {
            let ages = ages(|time| TODAY + skew + time - lag(time), |_| None);
            assert!(are_refused(&ages[230..799]), "{skew}");
            assert!(are_fresh(&ages[801..]), "{skew}");
        }
    }

    #[test]
    fn a_clock_that_is_set_is_followed_once_it_has_held_steady() {
        for jump in [-50.0, 900.0] {
            let ages = ages(
                |time| TODAY + time + if time < 3.0 { 0.0 } else { jump },
                |_| None,
            );
            assert!(are_refused(&ages[301..399]), "{jump}");
            assert!(are_fresh(&ages[402..]), "{jump}");
        }
    }

    #[test]
    fn a_clock_that_is_set_back_is_followed_also_when_messages_are_rare() {
        for period in [0.05, 0.1, 0.5] {
            let mut offset = ClockOffset::default();
            let mut found = 0.0;
            for tick in 0..(6.0 / period) as u32 {
                let time = f64::from(tick) * period;
                let stamp = TODAY + time - if time < 3.0 { 0.0 } else { 50.0 };
                let now = Clocks {
                    system: TODAY + time,
                    steady: time,
                    simulated: None,
                };
                found = offset.observe(stamp, now);
            }
            assert!((found - 50.0).abs() < 0.01, "{period}: {found}");
        }
    }

    /// Slow, then paused, then running, and reset after 7 s.
    fn simulation(time: f64) -> f64 {
        match time {
            ..3.0 => 100.0 + 0.3 * time,
            ..5.0 => 100.9,
            ..7.0 => 95.9 + time,
            _ => time - 6.9,
        }
    }

    /// The simulation as we hear of it, which is only after 2 s.
    fn our_simulation(time: f64, behind: f64) -> f64 {
        if time < 2.0 {
            0.0
        } else {
            simulation(time - behind)
        }
    }

    #[test]
    fn a_simulated_clock_is_followed_when_it_is_late_slow_paused_or_reset() {
        for behind in [-0.02, 0.02] {
            let ages = ages(simulation, |time| Some(our_simulation(time, behind)));
            assert!(are_fresh(&ages[200..697]), "{behind}");
            assert!(are_fresh(&ages[703..]), "{behind}");
        }
    }

    #[test]
    fn real_stamps_keep_their_real_age_under_a_simulated_clock() {
        let ages = ages(|time| TODAY + time.min(9.0), |time| Some(simulation(time)));
        assert!(are_fresh(&ages[..900]));
        assert!(are_refused(&ages[925..]));
    }
}
