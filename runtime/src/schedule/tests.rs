use super::trial::{MAX_ABSENCE, Trial};
use std::time::{Duration, Instant};

const MILLISECOND: Duration = Duration::from_millis(1);
/// For 200 crossings.
const OWED: Duration = Duration::from_micros(600);

/// The absence after each of some trials, in milliseconds.
fn absences(trials: &[(u32, u32)]) -> Vec<u128> {
    let (trial, mut now) = (Trial::default(), Instant::now());
    let judge = |&(work, blame): &(u32, u32)| {
        now += MAX_ABSENCE;
        trial.judge(now, OWED, MILLISECOND * work, MILLISECOND * blame);
        trial
            .absent_until(now)
            .map_or(0, |until| (until - now).as_millis())
    };
    trials.iter().map(judge).collect()
}

#[test]
fn work_must_outweigh_what_the_first_worker_loses() {
    assert_eq!(absences(&[(4, 3), (4, 4), (4, 4)]), [0, 12, 24]);
}

#[test]
fn much_work_is_not_blamed_for_an_idle_first_worker() {
    assert_eq!(absences(&[(20, 1000)]), [0]);
}

#[test]
fn hopeless_trials_soon_become_rare() {
    assert_eq!(absences(&[(0, 0), (0, 0)]), [72, 512]);
}

#[test]
fn a_large_value_has_time_to_bring_its_work() {
    let (trial, start) = (Trial::default(), Instant::now());
    let is_over = |(time, owed)| trial.is_over(start + MILLISECOND * time, MILLISECOND * owed);
    let steps = [(0, 0), (1, 8), (20, 9), (24, 30), (25, 0)];
    assert_eq!(steps.map(is_over), [false, false, false, true, false]);
}
