//! The environment variables that steer the scheduler.

use crate::failure::die;
use crate::os::variable;

/// More threads than this only exhaust the system.
const MAX_WORKERS: usize = 1024;

pub struct Settings {
    /// `CAMPL_WORKERS`; without it, as many as there are cores to use.
    pub workers: Option<usize>,
    /// `CAMPL_CHECK_LEAKS`: count what is still allocated when the program ends.
    pub check_leaks: bool,
    /// `CAMPL_STRESS`: pre-empt and move processes as often as possible.
    pub stress: bool,
}

impl Settings {
    pub fn from_environment() -> Settings {
        let switch = |name| variable(name).is_some_and(|value| value != "0");
        let workers = variable("CAMPL_WORKERS").map(|value| {
            let value = value.to_string_lossy();
            match value.trim().parse() {
                Ok(count @ 1..=MAX_WORKERS) => count,
                _ => die(format_args!(
                    "CAMPL_WORKERS is `{value}`, but must be a number from 1 to {MAX_WORKERS}"
                )),
            }
        });
        Settings {
            workers,
            check_leaks: switch("CAMPL_CHECK_LEAKS"),
            stress: switch("CAMPL_STRESS"),
        }
    }
}
