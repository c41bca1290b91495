//! One joint's quickest way to a goal within its speed and acceleration limits.
//!
//! Its velocity is a trapezoid: from `v` it goes to the peak `min(speed, √(a d + v² / 2))`, coasts,
//! and brakes, where `a` is the acceleration and `d` the distance. It is solved in closed form, so
//! the motion does not depend on when or how often it is advanced.

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Motion {
    pub position: f64,
    pub velocity: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Goal {
    pub position: f64,
    /// This is above zero.
    pub speed: f64,
}

/// A joint this near its braking curve is on it.
const ROUNDING: f64 = 1e-9;
/// Without this, a stop that takes a whole number of periods could need one point more.
const TIME_ROUNDING_S: f64 = 1e-12;

impl Motion {
    pub fn at_rest(position: f64) -> Self {
        Self {
            position,
            velocity: 0.0,
        }
    }

    /// Where the joint comes to rest if it brakes now.
    pub fn stopping_position(self, acceleration: f64) -> f64 {
        self.position + self.velocity * self.velocity.abs() / (2.0 * acceleration)
    }

    /// The motion `seconds` later. Without a goal, the joint brakes.
    pub fn after(mut self, mut seconds: f64, goal: Option<Goal>, acceleration: f64) -> Self {
        let Some(goal) = goal else {
            self.reach_velocity(0.0, acceleration, &mut seconds);
            return self;
        };
        let heads_away = (goal.position - self.position) * self.velocity < 0.0;
        let braking_way = self.velocity * self.velocity / (2.0 * acceleration);
        let overshoots = braking_way > (goal.position - self.position).abs() + ROUNDING;
        if (heads_away || overshoots) && !self.reach_velocity(0.0, acceleration, &mut seconds) {
            return self;
        }
        let way = goal.position - self.position;
        let fastest = (acceleration * way.abs() + self.velocity * self.velocity / 2.0).sqrt();
        let peak = goal.speed.min(fastest);
        if !self.reach_velocity(peak.copysign(way), acceleration, &mut seconds) {
            return self;
        }
        let coasting_way =
            (goal.position - self.position).abs() - peak * peak / (2.0 * acceleration);
        let coasting = if coasting_way > ROUNDING {
            (coasting_way / peak).min(seconds)
        } else {
            0.0
        };
        self.position += self.velocity * coasting;
        seconds -= coasting;
        if self.reach_velocity(0.0, acceleration, &mut seconds) {
            self.position = goal.position;
        }
        self
    }

    /// Spends of `seconds` what it takes to reach `velocity`, and says whether that was enough.
    fn reach_velocity(&mut self, velocity: f64, acceleration: f64, seconds: &mut f64) -> bool {
        let needed = (velocity - self.velocity).abs() / acceleration;
        let spent = needed.min(*seconds);
        let is_reached = needed - spent < TIME_ROUNDING_S;
        let reached = if is_reached {
            velocity
        } else {
            self.velocity + acceleration.copysign(velocity - self.velocity) * spent
        };
        self.position += (self.velocity + reached) / 2.0 * spent;
        self.velocity = reached;
        *seconds -= spent;
        is_reached
    }
}
