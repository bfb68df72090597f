//! The examples that use files and sockets, each beside its peer.

mod servers;
mod words;

use std::fmt::Write;
use std::path::PathBuf;
use std::process::Command;

use crate::contender::{Workshop, succeed};
use crate::report::times;
use crate::series::Series;
use crate::{Result, in_benches};

/// One figure of one run.
struct Reading {
    name: String,
    value: f64,
    more_is_better: bool,
}

/// Runs camplc's program, or else its peer.
type Trial<'a> = Box<dyn Fn(Side) -> Result<Vec<Reading>> + 'a>;

#[derive(Clone, Copy)]
enum Side {
    Camplc,
    Peer,
}

pub fn measure(workshop: &Workshop, rounds: u32, is_small: bool) -> Result<String> {
    let go = workshop.go_peers()?;
    let example = |name: &str| -> Result<PathBuf> {
        let program = workshop.folder().join(name);
        let source = in_benches(format!("../examples/{name}.campl"));
        let mut camplc = Command::new(workshop.camplc()?);
        succeed(camplc.arg("-o").arg(&program).arg(source))?;
        Ok(program)
    };
    let folder = workshop.folder();
    let trials = [
        words::trial(example("wordfreq")?, &go, folder, is_small)?,
        servers::web_trial(example("webserver")?, &go, folder, is_small)?,
        servers::store_trial(example("kvserver")?, folder, is_small),
    ];
    let mut report = "| | camplc | Peer | Advantage |\n|---|---|---|---|\n".to_owned();
    for trial in trials {
        report += &compare(&trial, rounds)?;
    }
    Ok(report)
}

fn compare(trial: &Trial, rounds: u32) -> Result<String> {
    let mut rows = Vec::<(String, [Series; 3])>::new();
    for _ in 0..rounds {
        let pairs = trial(Side::Camplc)?.into_iter().zip(trial(Side::Peer)?);
        for (index, (ours, theirs)) in pairs.enumerate() {
            eprintln!("{}: {:.2}, {:.2}", ours.name, ours.value, theirs.value);
            if index == rows.len() {
                rows.push((ours.name, Default::default()));
            }
            let advantage = match ours.more_is_better {
                true => ours.value / theirs.value,
                false => theirs.value / ours.value,
            };
            let values = [ours.value, theirs.value, advantage];
            for (series, value) in rows[index].1.iter_mut().zip(values) {
                series.record(value);
            }
        }
    }
    let mut table = String::new();
    for (name, [ours, theirs, advantage]) in rows {
        let (ours, theirs) = (ours.median(), theirs.median());
        let (ratio, spread) = (times(advantage.median()), advantage.spread() * 100.0);
        writeln!(
            table,
            "| {name} | {ours:.1} | {theirs:.1} | {ratio} ±{spread:.0}% |"
        )?;
    }
    Ok(table)
}
