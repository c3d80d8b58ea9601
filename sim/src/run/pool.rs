//! Gives a run its threads. It goes on one of rayon's, from which each round is handed out without a sleep.

use rayon::{ThreadPoolBuilder, Yield};
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};

/// From so many switches for each thread on, a round has work for all of them.
const BUSY_SWITCHES: usize = 4;

/// It is set when this is dropped, even by a panic.
struct Done<'a>(&'a AtomicBool);

impl Drop for Done<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Does the `work` of a run with so many `switches`. If they are many, the other threads stay awake between
/// rounds: in a virtual machine, waking one can take as long as a round.
pub(crate) fn run<T: Send>(switches: usize, work: impl FnOnce() -> T + Send) -> T {
    // Such a run has a pool of its own, as no other run's thread may get caught in that waiting.
    let is_large = switches >= BUSY_SWITCHES * rayon::current_num_threads();
    let Some(Ok(pool)) = is_large.then(|| ThreadPoolBuilder::new().build()) else {
        return rayon::scope(|_| work());
    };
    let (is_done, all_here) = (
        &AtomicBool::new(false),
        &Barrier::new(pool.current_num_threads()),
    );
    pool.scope(|scope| {
        let (_done, own) = (Done(is_done), rayon::current_thread_index());
        scope.spawn_broadcast(move |_, thread| {
            if Some(thread.index()) == own {
                return;
            }
            all_here.wait();
            while !is_done.load(Ordering::Relaxed) {
                if rayon::yield_now() == Some(Yield::Idle) {
                    std::thread::yield_now();
                }
            }
        });
        // A thread that entered that loop with a part of a round in hand would never give it back.
        all_here.wait();
        work()
    })
}
