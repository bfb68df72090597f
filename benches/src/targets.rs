//! The project's targets for speed and memory, and whether this run met them.

use crate::contender::Contender;
use crate::overhead::Overhead;
use crate::report::{duration, times};
use crate::series::{Series, geometric_mean};
use crate::trials::Trials;
use crate::workload::{Scale, Workload};

/// Room over the growth that a job itself needs, for caches that it outgrows and for noise.
const TIME_ALLOWANCE: f64 = 1.5;
const MEMORY_ALLOWANCE: f64 = 1.25;
/// Queues and allocator pages fill up to a constant, which a short run may not reach.
const MEMORY_SLACK_MEGABYTES: f64 = 8.0;

pub struct Target {
    pub goal: &'static str,
    pub finding: Option<Finding>,
}

pub struct Finding {
    pub figure: String,
    pub met: bool,
}

/// A ratio for each workload that has one.
type Ratios<'a> = Vec<(&'a str, f64)>;

pub fn assess(trials: &Trials, overhead: Option<&Overhead>) -> Vec<Target> {
    let ratios = |of: &dyn Fn(&Workload) -> Option<f64>| -> Ratios {
        let named = trials.workloads.iter();
        named.filter_map(|w| Some((&*w.name, of(w)?))).collect()
    };
    let [go, tokio, erlang, ocaml] =
        Contender::PEERS.map(|peer| ratios(&|workload| trials.speedup(workload, peer)));
    let small = |workload: &Workload| trials.ours(workload, Scale::Small).map(Series::median);
    let vm = ratios(&|workload| Some(trials.vm_seconds(workload)?.1 / small(workload)?));
    let recorded_vm = ratios(&|workload| Some(workload.recorded_vm? / small(workload)?));
    let cores = ratios(&|workload| trials.gain_from_cores(workload));
    let parfib: Ratios = cores.iter().filter(|r| r.0 == "parfib").copied().collect();
    let memory = |name: &str, scale, limit| {
        let workload = trials.workloads.iter().find(|w| w.name == name)?;
        let peak = trials.ours(workload, scale)?.peak_megabytes;
        finding(format!("{peak:.0} MB"), peak <= limit)
    };

    let targets = [
        ("5× Go, in the geometric mean", mean(&go, 5.0)),
        ("None slower than Go", least(&go, 1.0)),
        ("Ahead of tokio on each", least(&tokio, 1.0)),
        ("Ahead of Erlang on each", least(&erlang, 1.0)),
        ("1.2× OCaml, in the geometric mean", mean(&ocaml, 1.2)),
        ("None below 0.7× OCaml", least(&ocaml, 0.7)),
        ("300× the VM, in the geometric mean", mean(&vm, 300.0)),
        (
            "300× the VM's times that were recorded apart",
            mean(&recorded_vm, 300.0),
        ),
        ("`parfib` 1.8× as fast as on one core", least(&parfib, 1.8)),
        (
            "None over 10% slower than on one core",
            least(&cores, 1.0 / 1.1),
        ),
        (
            "A million live processes in 160 MB",
            memory("chain", Scale::Million, 160.0),
        ),
        (
            "Fifty million messages through `pipeline` in 32 MB",
            memory("pipeline", Scale::Scaled, 32.0),
        ),
        (
            "Ten times the size takes only what the job needs",
            scaling(trials),
        ),
        (
            "Building `sieve` within 3× `cc -O2` on hello world",
            overhead.and_then(|overhead| against_c(&overhead.build, 3.0)),
        ),
        (
            "`sieve` within 600 KB",
            overhead
                .map(|overhead| overhead.sieve_kilobytes)
                .and_then(|size| finding(format!("{size:.0} KB"), size <= 600.0)),
        ),
        (
            "Hello world within 2× C's",
            overhead.and_then(|overhead| against_c(&overhead.start, 2.0)),
        ),
    ];
    let targets = targets.map(|(goal, finding)| Target { goal, finding });
    targets.into()
}

fn finding(figure: String, met: bool) -> Option<Finding> {
    Some(Finding { figure, met })
}

fn mean(ratios: &Ratios, goal: f64) -> Option<Finding> {
    let mean = geometric_mean(ratios.iter().map(|&(_, ratio)| ratio))?;
    let figure = format!("{} over {} workloads", times(mean), ratios.len());
    finding(figure, mean >= goal)
}

fn least(ratios: &Ratios, goal: f64) -> Option<Finding> {
    let &(name, ratio) = ratios.iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
    finding(format!("{} (`{name}`)", times(ratio)), ratio >= goal)
}

fn against_c([ours, c]: &[Series; 2], goal: f64) -> Option<Finding> {
    let (ours, c) = (ours.median(), c.median());
    let figure = format!("{}: {} to {}", times(ours / c), duration(ours), duration(c));
    finding(figure, ours / c <= goal)
}

fn scaling(trials: &Trials) -> Option<Finding> {
    let mut measured = 0;
    let mut over = Vec::new();
    for workload in trials.workloads {
        let at = |scale| trials.ours(workload, scale);
        let Some((large, scaled)) = at(Scale::Large).zip(at(Scale::Scaled)) else {
            continue;
        };
        measured += 1;
        if scaled.median() > large.median() * workload.work * TIME_ALLOWANCE {
            over.push(format!("`{}` in time", workload.name));
        }
        let needed = large.peak_megabytes * workload.space;
        if scaled.peak_megabytes > needed * MEMORY_ALLOWANCE + MEMORY_SLACK_MEGABYTES {
            over.push(format!("`{}` in memory", workload.name));
        }
    }
    match (measured, over.as_slice()) {
        (0, _) => None,
        (_, []) => finding(format!("all {measured} workloads"), true),
        _ => finding(format!("over: {}", over.join(", ")), false),
    }
}
