//! Room for the stages that recur on a program's tree, whose height `check` limits.

use std::{io, panic, thread};

/// Only the pages that are touched take memory.
const BYTES: usize = 512 << 20;

/// Runs `work` on a thread of its own, and waits for it.
pub fn with_room<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(BYTES).spawn_scoped(scope, work)?;
        Ok(worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
}
