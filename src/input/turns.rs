//! A lock that is taken in a set order.
//!
//! A block takes some tens of microseconds, which is about what it costs to wake a thread. So a thread
//! whose wait should be short first offers its core to others for a while, and only then goes to sleep.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// How often a thread yields before it sleeps.
const YIELDS: usize = 200;
const STOPPED: u64 = u64::MAX;

/// A poisoned lock is taken all the same: the panic reaches the caller when the threads are joined.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    let taken = linger(|| mutex.try_lock().ok());
    taken.unwrap_or_else(|| mutex.lock().unwrap_or_else(PoisonError::into_inner))
}

fn linger<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    for _ in 0..YIELDS {
        if let Some(success) = attempt() {
            return Some(success);
        }
        std::thread::yield_now();
    }
    None
}

pub struct Turns<T> {
    value: Mutex<T>,
    /// Whose turn it is. It only rises, and only under `bed`.
    turn: AtomicU64,
    bed: Mutex<()>,
    passed: Condvar,
}

impl<T> Turns<T> {
    pub fn new(value: T) -> Self {
        Turns {
            value: Mutex::new(value),
            turn: AtomicU64::new(0),
            bed: Mutex::new(()),
            passed: Condvar::new(),
        }
    }

    /// Acts after all earlier turns, unless one of them returned false. Tells whether the turns go on.
    pub fn take(&self, turn: u64, act: impl FnOnce(&mut T) -> bool) -> bool {
        self.sleep_until(turn.saturating_sub(1));
        linger(|| self.has_reached(turn).then_some(()));
        self.sleep_until(turn);
        let go_on = !self.stopped() && act(&mut lock(&self.value));
        self.pass(if go_on { turn + 1 } else { STOPPED });
        go_on
    }

    fn has_reached(&self, turn: u64) -> bool {
        self.turn.load(Ordering::Acquire) >= turn
    }

    fn sleep_until(&self, turn: u64) {
        if !self.has_reached(turn) {
            drop(self.passed.wait_while(lock(&self.bed), |()| !self.has_reached(turn)));
        }
    }

    fn pass(&self, turn: u64) {
        let bed = lock(&self.bed);
        self.turn.fetch_max(turn, Ordering::Release);
        drop(bed);
        self.passed.notify_all();
    }

    pub fn stopped(&self) -> bool {
        self.has_reached(STOPPED)
    }

    /// Stops the turns if this thread panics, so that no other waits for it for ever.
    pub fn guard(&self) -> Guard<'_, T> {
        Guard(self)
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Guard<'a, T>(&'a Turns<T>);

impl<T> Drop for Guard<'_, T> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.pass(STOPPED);
        }
    }
}
