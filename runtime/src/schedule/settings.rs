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
    /// `CAMPL_SEED`: one worker, whose choices all come from this.
    pub seed: Option<u64>,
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
        let seed = variable("CAMPL_SEED")
            .filter(|it| !it.is_empty())
            .map(|value| {
                let value = value.to_string_lossy();
                value.trim().parse().unwrap_or_else(|_| {
                    die(format_args!(
                        "CAMPL_SEED is `{value}`, but must be a whole number that is not negative"
                    ))
                })
            });
        Settings {
            workers: seed.map(|_| 1).or(workers),
            seed,
            check_leaks: switch("CAMPL_CHECK_LEAKS"),
            stress: switch("CAMPL_STRESS") && seed.is_none(),
        }
    }
}
