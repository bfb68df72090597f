//! The threads that make the calls which may block. One is started whenever all are busy.

use crate::os::threads::{self, lock};
use std::collections::VecDeque;
use std::io;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

/// Any of them may be stuck on a named pipe or a name server, so there may be many.
const MAX_THREADS: usize = 512;
const IDLE_LIFE: Duration = Duration::from_secs(5);

type Call = Box<dyn FnOnce() + Send>;

struct Crew {
    calls: VecDeque<Call>,
    threads: usize,
    idle: usize,
}

static CREW: Mutex<Crew> = Mutex::new(Crew {
    calls: VecDeque::new(),
    threads: 0,
    idle: 0,
});
static CALLED: Condvar = Condvar::new();

/// It fails only if there is no thread at all.
pub fn run(call: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let mut crew = lock(&CREW);
    if crew.calls.len() >= crew.idle && crew.threads < MAX_THREADS {
        match threads::spawn(c"campl-calls", serve) {
            Ok(()) => crew.threads += 1,
            Err(error) if crew.threads == 0 => return Err(error),
            Err(_) => {}
        }
    }
    crew.calls.push_back(Box::new(call));
    drop(crew);
    CALLED.notify_one();
    Ok(())
}

fn serve() {
    loop {
        let mut crew = lock(&CREW);
        crew.idle += 1;
        let waited = CALLED.wait_timeout_while(crew, IDLE_LIFE, |crew| crew.calls.is_empty());
        crew = waited.unwrap_or_else(PoisonError::into_inner).0;
        crew.idle -= 1;
        let Some(call) = crew.calls.pop_front() else {
            return crew.threads -= 1;
        };
        drop(crew);
        call();
    }
}
