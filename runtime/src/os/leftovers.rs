//! What must not outlive the program, even if it ends in the middle of its work.

use super::threads::lock;
use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

type Chore = Box<dyn FnOnce() + Send>;

static CHORES: Mutex<BTreeMap<u64, Chore>> = Mutex::new(BTreeMap::new());

/// Does its chore when it is dropped, or else when the program ends.
pub struct Leftover(u64);

impl Leftover {
    pub fn new(chore: impl FnOnce() + Send + 'static) -> Leftover {
        static NUMBERS: AtomicU64 = AtomicU64::new(0);
        let number = NUMBERS.fetch_add(1, Relaxed);
        lock(&CHORES).insert(number, Box::new(chore));
        Leftover(number)
    }

    pub fn file(path: std::path::PathBuf) -> Leftover {
        Leftover::new(move || _ = std::fs::remove_file(path))
    }
}

impl Drop for Leftover {
    fn drop(&mut self) {
        let chore = lock(&CHORES).remove(&self.0);
        chore.into_iter().for_each(|chore| chore());
    }
}

pub fn clear_up() {
    let chores = std::mem::take(&mut *lock(&CHORES));
    chores.into_values().for_each(|chore| chore());
}
