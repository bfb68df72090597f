//! The results as Markdown tables, padded so that they also read well in a terminal.

use std::fs;

use crate::contender::{Contender, Threads};
use crate::series::Series;
use crate::targets::Target;
use crate::trials::Trials;
use crate::workload::{Scale, Workload};

type Row = Vec<String>;

pub fn markdown(trials: &Trials, targets: &[Target]) -> String {
    let notes = trials.notes.iter().map(|note| format!("- {note}\n"));
    let sections = [
        ("Targets", against_targets(targets)),
        ("Against the peers", against_peers(trials)),
        ("Against the VM, at the small sizes", against_vm(trials)),
        ("Cores and size", cores_and_size(trials)),
        ("Notes", notes.collect()),
        ("Machine", machine()),
    ];
    let filled = sections.into_iter().filter(|(_, body)| !body.is_empty());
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

fn against_peers(trials: &Trials) -> String {
    let mut rows = Vec::new();
    for workload in trials.workloads {
        let ours = trials.ours(workload, trials.scale);
        let ours = ours.map(|series| (Contender::Camplc, (Threads::All, series)));
        let peers = Contender::PEERS.map(|peer| Some((peer, trials.result(workload, peer)?)));
        let mut title = Some(sized(workload, trials.scale));
        for (contender, (threads, series)) in [ours].into_iter().chain(peers).flatten() {
            let is_peer = contender != Contender::Camplc;
            let speedup = trials.speedup(workload, contender).filter(|_| is_peer);
            let was_recorded = matches!(contender, Contender::Go | Contender::Ocaml);
            let comparable = was_recorded && trials.scale == Scale::Large;
            let recorded = workload.recorded_peer.filter(|_| comparable);
            rows.push(vec![
                title.take().unwrap_or_default(),
                contender.to_string(),
                threads.count().to_string(),
                with_spread(series),
                megabytes(series),
                cell(speedup, times),
                cell(recorded, duration),
            ]);
        }
    }
    let header = "Workload|Contender|Threads|Time|Peak memory|Time ÷ camplc's|Recorded apart";
    table(header, rows)
}

fn against_vm(trials: &Trials) -> String {
    let rows = trials.workloads.iter().filter_map(|workload| {
        let ours = trials.ours(workload, Scale::Small);
        let measured = trials.vm_seconds(workload);
        let ratio = |vm: Option<f64>| cell(vm.zip(ours), |(vm, ours)| times(vm / ours.median()));
        (ours.is_some() || measured.is_some()).then(|| {
            vec![
                sized(workload, Scale::Small),
                cell(ours, with_spread),
                measured.map_or("not run".into(), |(threads, seconds)| {
                    let flag = if threads == Threads::One { "-N1" } else { "-N" };
                    format!("{} ({flag})", duration(seconds))
                }),
                ratio(measured.map(|(_, seconds)| seconds)),
                cell(workload.recorded_vm, duration),
                ratio(workload.recorded_vm),
            ]
        })
    });
    let header = "Workload|camplc|VM in this run|Ratio|VM recorded apart|Ratio";
    table(header, rows.collect())
}

fn cores_and_size(trials: &Trials) -> String {
    let rows = trials.workloads.iter().filter_map(|workload| {
        let usual = trials.ours(workload, trials.scale)?;
        let alone = trials.series(workload, Contender::Camplc, Threads::One, trials.scale);
        let scaled = trials.ours(workload, Scale::Scaled);
        Some(vec![
            sized(workload, trials.scale),
            cell(alone, with_spread),
            cell(trials.gain_from_cores(workload), times),
            cell(scaled, |_| workload.at(Scale::Scaled).0.to_string()),
            cell(scaled, |scaled| {
                let growth = times(scaled.median() / usual.median());
                format!("{growth} ({}×)", workload.work)
            }),
            cell(scaled, |scaled| {
                let growth = times(scaled.peak_megabytes / usual.peak_megabytes);
                format!("{}, {growth} ({}×)", megabytes(scaled), workload.space)
            }),
        ])
    });
    let header = "Workload|On one worker|Gain from all cores|Larger size|\
                  Its time (the job needs)|Its memory (the job needs)";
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
