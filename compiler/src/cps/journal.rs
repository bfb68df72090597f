//! Lets the compiler's own tests, and whoever works on a pass, see which rewrites fire.
//!
//! In a debug build, `CAMPLC_JOURNAL=` writes the name of each to standard error. With a prefix of
//! such names, as in `CAMPLC_JOURNAL=holes/`, it shows the function before and after those instead.

use super::Function;
use std::cell::Cell;
use std::panic::Location;
use std::path::Path;
use std::sync::LazyLock;

static PREFIX: LazyLock<Option<String>> = LazyLock::new(|| std::env::var("CAMPLC_JOURNAL").ok());

thread_local! {
    /// The rewrite that the step under way is to be shown for.
    static SEEN: Cell<Option<String>> = const { Cell::new(None) };
}

fn prefix() -> Option<&'static str> {
    cfg!(debug_assertions).then(|| PREFIX.as_deref()).flatten()
}

/// Notes one use of a rewrite. Its full name is `FILE/REWRITE`, after the file that calls this.
#[track_caller]
pub fn fired(rewrite: &str) {
    let Some(prefix) = prefix() else { return };
    let pass = Path::new(Location::caller().file()).file_stem();
    let name = format!("{}/{rewrite}", pass.unwrap_or_default().display());
    if prefix.is_empty() {
        eprintln!("fired {name}");
    } else if name.starts_with(prefix) {
        SEEN.set(Some(name));
    }
}

/// Runs one pass over one function.
pub fn step<T>(function: &mut Function, pass: impl FnOnce(&mut Function) -> T) -> T {
    if prefix().is_none_or(str::is_empty) {
        return pass(function);
    }
    let (outer, before) = (SEEN.take(), function.to_string());
    let result = pass(function);
    if let Some(name) = SEEN.replace(outer) {
        eprintln!("== before {name}\n{before}\n== after\n{function}");
    }
    result
}
