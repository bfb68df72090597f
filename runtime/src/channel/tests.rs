use super::patience::{Circumstances, Elsewhere, Patience};
use std::time::{Duration, Instant};

/// How long an endless writer takes to queue this many words, or a minute. The reader takes one each `period`.
fn time_to_reach(words: usize, all_idle: bool, period: Duration) -> Duration {
    let start = Instant::now();
    let (mut now, mut len, mut next_read) = (start, 1024, start + period);
    let mut patience = Patience::new(len, now);
    while len < words && now - start < Duration::from_secs(60) {
        if len < 512 {
            // The reader has caught up, and it all starts again.
            (len, patience) = (1024, Patience::new(1024, now));
        }
        while next_read <= now {
            (len, next_read) = (len - 1, next_read + period);
        }
        let world = Circumstances {
            now,
            waiting_since: now,
            elsewhere: Elsewhere {
                all_idle,
                output_is_stalled: false,
                peer_is_stalled: false,
            },
            bytes: len * 9,
        };
        now = patience.review(len, &world).unwrap_or_else(|| {
            len *= 2;
            patience.restart(len, now)
        });
    }
    now - start
}

const NEVER: Duration = Duration::from_secs(3600);
const MINUTE: Duration = Duration::from_secs(60);

#[test]
fn a_reader_that_has_stopped_lets_the_writer_go_on() {
    assert!(time_to_reach(2_000_000, true, NEVER) < Duration::from_millis(100));
    assert!(time_to_reach(2_000_000, false, NEVER) < Duration::from_secs(2));
    assert!(time_to_reach(20_000_000, true, NEVER) < Duration::from_secs(5));
}

#[test]
fn an_endless_writer_is_slow_to_fill_memory() {
    assert!(time_to_reach(100_000_000, true, NEVER) >= MINUTE);
}

#[test]
fn a_slow_reader_stops_the_growth() {
    assert!(time_to_reach(2048, true, Duration::from_millis(10)) >= MINUTE);
    assert!(time_to_reach(20_000, false, Duration::from_millis(100)) >= MINUTE);
    assert!(time_to_reach(5_000_000, true, Duration::from_millis(100)) >= MINUTE);
}
