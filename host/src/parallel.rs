//! Works on many boards at once, since most of the time goes in waiting for their answers.

use crate::error::Error;
use slotbar_hdl::protocol::QUEUE_SLOTS;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

/// Each has one frame under way, and all of those fit in one agent's queue, with room for a commit's notices.
const WORKERS: usize = QUEUE_SLOTS - 4;

/// Does `work` on each item, and gives the results in their order. After a failure no more is begun.
pub(crate) fn each<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<R, Error> + Sync,
) -> Result<Vec<R>, Error> {
    let items: Vec<_> = items.into_iter().enumerate().collect();
    let (workers, has_failed) = (items.len().min(WORKERS), AtomicBool::new(false));
    let (items, results) = (Mutex::new(items.into_iter()), Mutex::new(Vec::new()));
    let next = || items.lock().expect("no worker panics").next();
    std::thread::scope(|scope| {
        for _ in 0..workers {
            scope.spawn(|| {
                while !has_failed.load(Ordering::Relaxed)
                    && let Some((place, item)) = next()
                {
                    let result = work(item);
                    has_failed.fetch_or(result.is_err(), Ordering::Relaxed);
                    results
                        .lock()
                        .expect("no worker panics")
                        .push((place, result));
                }
            });
        }
    });
    let mut results = results.into_inner().expect("no worker panics");
    results.sort_by_key(|(place, _)| *place);
    results.into_iter().map(|(_, result)| result).collect()
}
