//! What must not outlive the program, even if it ends in the middle of its work.

use super::threads::lock;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, RwLock};

type Chore = Box<dyn FnOnce() + Send>;

static CHORES: Mutex<BTreeMap<u64, Chore>> = Mutex::new(BTreeMap::new());
static MAKING: RwLock<()> = RwLock::new(());

/// To be held from before something is made until it has its [`Leftover`], since the program may end
/// in between. Once it is ending, this never returns.
pub fn delay_the_end() -> impl Sized {
    MAKING.read()
}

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
        // Under the lock, so that the program cannot end with the chore half done.
        let mut chores = lock(&CHORES);
        chores.remove(&self.0).into_iter().for_each(|chore| chore());
    }
}

pub fn clear_up() {
    std::mem::forget(MAKING.write());
    let chores = std::mem::take(&mut *lock(&CHORES));
    chores.into_values().for_each(|chore| chore());
}
