//! The generated programs must make every rewrite fire, or they say nothing about it.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::{batches, source_of_batch};
use crate::support::{check_all, emit_text, passes};

#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build keeps a journal")]
fn every_rewrite_fires() {
    let mut counts = BTreeMap::new();
    for pass in passes() {
        assert!(
            !pass.rewrites.is_empty(),
            "{} changes code, so it must name each rewrite in a call of `fired`",
            pass.file.display()
        );
        counts.extend(pass.rewrites.into_iter().map(|name| (name, 0_usize)));
    }
    let counts = Mutex::new(counts);
    check_all(&batches(), |batch| {
        let outcome = emit_text(&source_of_batch(batch).0, "").with_status(0)?;
        let mut counts = counts.lock().unwrap();
        for name in outcome
            .stderr
            .lines()
            .filter_map(|it| it.strip_prefix("fired "))
        {
            *counts
                .get_mut(name)
                .ok_or(format!("no pass names {name}"))? += 1;
        }
        Ok(())
    });
    let mut counts = counts.into_inner().unwrap();
    counts
        .iter()
        .for_each(|(name, count)| println!("{count:>9} {name}"));
    counts.retain(|_, count| *count == 0);
    assert!(counts.is_empty(), "these never fired: {:?}", counts.keys());
}
