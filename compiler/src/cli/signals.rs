//! Keeps Ctrl-C and its like from ending camplc while it has files to remove or to finish.

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::flag;
use signal_hook::low_level::emulate_default_handler;
use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, OnceLock};

/// The signals that ask camplc to end. One that it was told to ignore, as by `nohup`, is left out:
/// a handler would stop the programs that camplc starts from ignoring it too.
pub static ENDINGS: LazyLock<Vec<c_int>> = LazyLock::new(|| {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    let is_heeded = |signal: &c_int| ignored.unwrap_or(0) & (1 << (signal - 1)) == 0;
    [SIGINT, SIGTERM, SIGHUP]
        .into_iter()
        .filter(is_heeded)
        .collect()
});

/// What the handlers share with [`postponed`].
struct Handlers {
    end_at_once: Arc<AtomicBool>,
    /// The last signal that came, or 0.
    caught: Arc<AtomicUsize>,
}

static HANDLERS: LazyLock<Handlers> = LazyLock::new(|| {
    let (end_at_once, caught) = (Arc::new(AtomicBool::new(true)), Arc::default());
    let ends = |&&signal: &&c_int| signal != SIGINT || INTERRUPTED.get().is_none();
    for &signal in ENDINGS.iter().filter(ends) {
        flag::register_usize(signal, Arc::clone(&caught), signal as usize)
            .and_then(|_| flag::register_conditional_default(signal, Arc::clone(&end_at_once)))
            .expect("these signals can be handled");
    }
    Handlers {
        end_at_once,
        caught,
    }
});

static INTERRUPTED: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// From now on Ctrl-C only raises this flag. It must be asked for before anything is [`postponed`].
pub fn outlive_interrupts() -> &'static AtomicBool {
    INTERRUPTED.get_or_init(|| {
        let raised = Arc::default();
        if ENDINGS.contains(&SIGINT) {
            flag::register(SIGINT, Arc::clone(&raised)).expect("this signal can be handled");
        }
        raised
    })
}

/// The signal that will end camplc once the work that is [`postponed`] is done.
pub fn pending() -> Option<c_int> {
    Some(HANDLERS.caught.load(SeqCst) as c_int).filter(|&signal| signal != 0)
}

/// If one of [`ENDINGS`] comes during `work`, it ends camplc only afterwards. Ctrl-C still stops a
/// linker at once, since the terminal sends it there too.
pub fn postponed<T>(work: impl FnOnce() -> T) -> T {
    let is_outermost = HANDLERS.end_at_once.swap(false, SeqCst);
    let result = work();
    HANDLERS.end_at_once.store(is_outermost, SeqCst);
    match HANDLERS.caught.load(SeqCst) {
        signal @ 1.. if is_outermost => die_of(signal as c_int),
        _ => result,
    }
}

pub fn die_of(signal: c_int) -> ! {
    // If that does not end camplc, the status tells the signal as a shell would.
    let _ = emulate_default_handler(signal);
    std::process::exit(128 + signal)
}
