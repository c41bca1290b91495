//! The reasons for which the envelope keeps the hand still.

/// Why the hand is not being steered.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub enum Stop {
    #[error("disabled; call hand/enable")]
    Disabled,
    #[error("disabled, because the signal was lost for more than 2 s; call hand/enable")]
    DisabledByLoss,
    #[error("waiting for the hand's joint states")]
    AwaitingJointStates,
    #[error("timeout, the hand's joint states are stale or have stopped")]
    StaleJointStates,
    #[error("a joint is reported far outside its limits; check that joint states are in radians")]
    ImplausibleJointState,
    #[error("timeout, no fresh intent")]
    NoIntent,
    #[error("the intent is stale, too old to act on")]
    OldIntent,
    #[error("the intent is stamped in the future; check the clocks and use_sim_time")]
    FutureIntent,
    #[error("the intent has a non-finite value")]
    NonFiniteIntent,
    #[error("the intent gives this hand no goal")]
    NoGoal,
    #[error("the clock jumped back")]
    ClockJumped,
}

impl Stop {
    /// Whether only a call of `hand/enable` can end this stop.
    pub fn needs_enable(self) -> bool {
        matches!(self, Self::Disabled | Self::DisabledByLoss)
    }

    /// Whether the hand can be taken to hold our last command all through this stop. A disabled
    /// one may be switched off, and a clock that jumps back is a simulator's reset.
    pub(super) fn is_interruption(self) -> bool {
        !self.needs_enable() && !matches!(self, Self::ClockJumped | Self::ImplausibleJointState)
    }
}
