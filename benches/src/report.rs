//! The results as Markdown tables, padded so that they also read well in a terminal.

use std::{fs, iter};

use crate::contender::{Contender, Threads};
use crate::group::Group;
use crate::series::{Series, geometric_mean};
use crate::targets::Target;
use crate::trials::Trials;
use crate::workload::{Scale, Workload};

type Row = Vec<String>;

pub fn markdown(trials: &Trials, targets: &[Target]) -> String {
    let notes = trials.notes.iter().map(|note| format!("- {note}\n"));
    let groups = Group::ALL.map(|group| (group.to_string(), against_peers(trials, group)));
    let rest = [
        ("Against the VM, at the small sizes", against_vm(trials)),
        ("A second core", cores(trials)),
        ("Ten times the size", sizes(trials)),
        ("Targets", against_targets(targets)),
        ("Notes", notes.collect()),
        ("Machine", machine()),
    ];
    let sections = iter::once(("Summary".into(), summary(trials)))
        .chain(groups)
        .chain(rest.map(|(title, body)| (title.into(), body)));
    let filled = sections.filter(|(_, body)| !body.is_empty());
    let sections = filled.map(|(title, body)| format!("## {title}\n\n{body}"));
    sections.collect::<Vec<_>>().join("\n")
}

fn against_targets(targets: &[Target]) -> String {
    let rows = targets.iter().map(|target| {
        let (figure, verdict) = match &target.finding {
            Some(finding) if finding.met => (finding.figure.as_str(), "met"),
            Some(finding) => (finding.figure.as_str(), "**missed**"),
            None => ("", "not measured"),
        };
        [target.goal, figure, verdict].map(String::from).into()
    });
    table("Target|Measured|", rows.collect())
}

fn summary(trials: &Trials) -> String {
    let row = |group: Group, peer: Contender| {
        let mut ratios = trials.speedups(group, peer);
        ratios.sort_by(|a, b| a.1.total_cmp(&b.1));
        let named = |&(name, ratio): &(&str, f64)| format!("{} (`{name}`)", times(ratio));
        Some(vec![
            format!("{group} ({})", ratios.len()),
            peer.to_string(),
            times(geometric_mean(ratios.iter().map(|&(_, ratio)| ratio))?),
            named(ratios.first()?),
            named(ratios.last()?),
        ])
    };
    let rows = Group::ALL.into_iter().flat_map(|group| {
        let rivals = group.rivals().iter();
        rivals.filter_map(move |&peer| row(group, peer))
    });
    let header = "Workloads|Against|Speed-up, geometric mean|Least|Greatest";
    table(header, rows.collect())
}

fn against_peers(trials: &Trials, group: Group) -> String {
    let took_part = |peer: &Contender| {
        trials
            .members(group)
            .any(|w| trials.result(w, *peer).is_some())
    };
    let peers: Vec<_> = group.rivals().iter().copied().filter(took_part).collect();
    let time_and_memory = |series| format!("{}, {}", with_spread(series), megabytes(series));
    let rows = trials.members(group).filter_map(|workload| {
        let ours = trials.ours(workload, trials.scale);
        let mut row = vec![sized(workload, trials.scale), cell(ours, time_and_memory)];
        for &peer in &peers {
            let theirs = trials.result(workload, peer).map(|(_, series)| series);
            row.push(cell(theirs, time_and_memory));
            row.push(cell(trials.speedup(workload, peer), times));
        }
        (ours.is_some() || !peers.is_empty()).then_some(row)
    });
    let titles = peers.iter().map(|peer| format!("|{peer}|Speed-up"));
    let header: String = iter::once("Workload|camplc".into()).chain(titles).collect();
    table(&header, rows.collect())
}

fn against_vm(trials: &Trials) -> String {
    let rows = trials.workloads.iter().filter_map(|workload| {
        let ours = trials.ours(workload, Scale::Small);
        let (threads, seconds) = trials.vm_seconds(workload)?;
        let flag = if threads == Threads::One { "-N1" } else { "-N" };
        Some(vec![
            sized(workload, Scale::Small),
            cell(ours, with_spread),
            format!("{} ({flag})", duration(seconds)),
            cell(ours, |ours| times(seconds / ours.median())),
        ])
    });
    table("Workload|camplc|VM|Speed-up", rows.collect())
}

fn cores(trials: &Trials) -> String {
    let rows = trials.workloads.iter().filter_map(|workload| {
        let alone = trials.series(workload, Contender::Camplc, Threads::One, trials.scale)?;
        Some(vec![
            sized(workload, trials.scale),
            with_spread(alone),
            times(trials.gain_from_cores(workload)?),
        ])
    });
    table("Workload|On one worker|Gain from all cores", rows.collect())
}

fn sizes(trials: &Trials) -> String {
    let rows = trials.workloads.iter().filter_map(|workload| {
        let usual = trials.ours(workload, trials.scale)?;
        let scaled = trials.ours(workload, Scale::Scaled)?;
        let time = times(scaled.median() / usual.median());
        let memory = times(scaled.peak_megabytes / usual.peak_megabytes);
        Some(vec![
            sized(workload, Scale::Scaled),
            format!("{time} ({}×)", workload.work),
            format!("{}, {memory} ({}×)", megabytes(scaled), workload.space),
        ])
    });
    let header = "Workload|Growth in time (the job needs)|Memory, and its growth (the job needs)";
    table(header, rows.collect())
}

fn machine() -> String {
    let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(": "))
        .map_or(std::env::consts::ARCH, |(_, model)| model);
    format!("{model}, {} cores.\n", Threads::All.count())
}

/// A table under a header whose titles are joined by `|`, or nothing if there are no rows.
fn table(header: &str, mut rows: Vec<Row>) -> String {
    if rows.is_empty() {
        return String::new();
    }
    rows.insert(0, header.split('|').map(String::from).collect());
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..rows[0].len()).filter_map(width).collect();
    rows.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
    let line = |row: &Row| {
        let cells = row.iter().zip(&widths);
        let padded: Vec<_> = cells
            .map(|(cell, width)| format!("{cell:width$}"))
            .collect();
        format!("| {} |\n", padded.join(" | "))
    };
    rows.iter().map(line).collect()
}

fn cell<T>(value: Option<T>, show: impl Fn(T) -> String) -> String {
    value.map(show).unwrap_or_default()
}

fn sized(workload: &Workload, scale: Scale) -> String {
    format!("`{}` {}", workload.name, workload.at(scale).0)
}

fn with_spread(series: &Series) -> String {
    let percent = series.spread() * 100.0;
    format!("{} ±{percent:.0}%", duration(series.median()))
}

fn megabytes(series: &Series) -> String {
    format!("{:.0} MB", series.peak_megabytes)
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        1.0.. => format!("{} s", three_figures(seconds)),
        _ => format!("{} ms", three_figures(seconds * 1000.0)),
    }
}

pub fn times(ratio: f64) -> String {
    format!("{}×", three_figures(ratio))
}

fn three_figures(number: f64) -> String {
    match number {
        100.0.. => format!("{number:.0}"),
        10.0.. => format!("{number:.1}"),
        _ => format!("{number:.2}"),
    }
}
