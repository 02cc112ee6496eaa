//! A lock that is taken in a set order.
//!
//! A block takes some tens of microseconds, which is about what it costs to wake a thread. So a thread
//! first offers its core to others for a while, and only then goes to sleep.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

const YIELDS: usize = 200;
const STOPPED: u64 = u64::MAX;

/// A poisoned lock is taken all the same: the panic reaches the caller when the threads are joined.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    linger(|| mutex.try_lock().ok()).unwrap_or_else(|| mutex.lock().unwrap_or_else(PoisonError::into_inner))
}

fn linger<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    (0..YIELDS).find_map(|_| {
        attempt().or_else(|| {
            std::thread::yield_now();
            None
        })
    })
}

pub struct Turns<T> {
    /// Whose turn it is. It changes only under the lock.
    turn: AtomicU64,
    value: Mutex<T>,
    passed: Condvar,
}

impl<T> Turns<T> {
    pub fn new(value: T) -> Self {
        Turns { turn: AtomicU64::new(0), value: Mutex::new(value), passed: Condvar::new() }
    }

    /// Acts after all earlier turns, unless one of them returned false. Tells whether the turns go on.
    pub fn take(&self, turn: u64, act: impl FnOnce(&mut T) -> bool) -> bool {
        let due = || self.turn.load(Ordering::Acquire) >= turn;
        linger(|| due().then_some(()));
        let mut value =
            self.passed.wait_while(lock(&self.value), |_| !due()).unwrap_or_else(PoisonError::into_inner);
        let go_on = !self.stopped() && act(&mut value);
        self.pass(value, if go_on { turn + 1 } else { STOPPED });
        go_on
    }

    fn pass(&self, value: MutexGuard<'_, T>, turn: u64) {
        self.turn.store(turn, Ordering::Release);
        drop(value);
        self.passed.notify_all();
    }

    pub fn stopped(&self) -> bool {
        self.turn.load(Ordering::Acquire) == STOPPED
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
            self.0.pass(lock(&self.0.value), STOPPED);
        }
    }
}
