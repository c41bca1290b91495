//! Enables and stops the hand. It has a lock of its own, which is never held over a file or any
//! other slow work, so that nothing can hold up a stop.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use semg_base::error::{Result, ensure};

struct Inner {
    stops: u64,
    call: Box<dyn FnMut(bool) + Send>,
}

#[derive(Clone)]
pub struct HandSwitch(Arc<Mutex<Inner>>);

impl HandSwitch {
    /// `call` sends a request to `hand/enable`, and does not wait for the answer.
    pub fn new(call: impl FnMut(bool) + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(Inner {
            stops: 0,
            call: Box::new(call),
        })))
    }

    /// How often the hand has been stopped.
    pub fn stops(&self) -> u64 {
        self.lock().stops
    }

    pub fn stop(&self) {
        let mut inner = self.lock();
        inner.stops += 1;
        (inner.call)(false);
    }

    /// `stops_seen` keeps a request that was held up on its way from undoing a later stop.
    pub fn enable(&self, stops_seen: u64) -> Result<()> {
        let mut inner = self.lock();
        ensure!(stops_seen == inner.stops, "the hand was stopped meanwhile");
        (inner.call)(true);
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, Inner> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
