//! The project's targets for speed and memory, and whether this run met them.

use crate::contender::Contender;
use crate::group::Group;
use crate::overhead::Overhead;
use crate::report::{duration, times};
use crate::series::{Series, geometric_mean};
use crate::trials::{Ratios, Trials};
use crate::workload::{Scale, Workload};

/// Room over the growth that a job itself needs, for caches that it outgrows and for noise.
const TIME_ALLOWANCE: f64 = 1.5;
const MEMORY_ALLOWANCE: f64 = 1.25;
/// Queues and allocator pages fill up to a constant, which a short run may not reach.
const MEMORY_SLACK_MEGABYTES: f64 = 8.0;

/// The ordinary workloads whose work can be shared evenly between cores.
const DIVISIBLE: [&str; 4] = ["parsort", "mapreduce", "lockstep", "farm"];

pub struct Target {
    pub goal: &'static str,
    pub finding: Option<Finding>,
}

pub struct Finding {
    pub figure: String,
    pub met: bool,
}

pub fn assess(trials: &Trials, overhead: Option<&Overhead>) -> Vec<Target> {
    let ratios = |of: &dyn Fn(&Workload) -> Option<f64>| -> Ratios {
        let named = trials.workloads.iter();
        named.filter_map(|w| Some((&*w.name, of(w)?))).collect()
    };
    let [go, tokio, erlang] = [Contender::Go, Contender::Tokio, Contender::Erlang]
        .map(|peer| trials.speedups(Group::MessagePassing, peer));
    let kernels = trials.speedups(Group::Kernels, Contender::Ocaml);
    let sequential = trials.speedups(Group::OrdinarySequential, Contender::Ocaml);
    let concurrent = trials.speedups(Group::OrdinaryConcurrent, Contender::Go);
    let (parsort, others): (Ratios, Ratios) = concurrent.iter().partition(|r| r.0 == "parsort");
    let packed = trials.speedups(Group::Packed, Contender::Go);
    let packed_memory = ratios(&|workload| {
        let (_, go) = trials.result(workload, Contender::Go)?;
        let ours = trials.ours(workload, trials.scale)?;
        (workload.group == Group::Packed).then(|| go.peak_megabytes / ours.peak_megabytes)
    });
    let small = |workload: &Workload| trials.ours(workload, Scale::Small).map(Series::median);
    let vm = ratios(&|workload| Some(trials.vm_seconds(workload)?.1 / small(workload)?));
    let cores = ratios(&|workload| trials.gain_from_cores(workload));
    let parfib: Ratios = cores.iter().filter(|r| r.0 == "parfib").copied().collect();
    let divisible = cores.iter().filter(|r| DIVISIBLE.contains(&r.0));
    let divisible: Ratios = divisible.copied().collect();
    let memory = |name: &str, scale, limit| {
        let workload = trials.workloads.iter().find(|w| w.name == name)?;
        let peak = trials.ours(workload, scale)?.peak_megabytes;
        finding(format!("{peak:.0} MB"), peak <= limit)
    };

    let servers = trials.speedups(Group::ManyClients, Contender::Go);
    let crowding = || {
        let seconds = |name| {
            let workload = trials.workloads.iter().find(|w| w.name == name)?;
            Some(trials.ours(workload, trials.scale)?.median())
        };
        let ratio = seconds("tickets:100000")? / seconds("tickets:100")?;
        finding(times(ratio), ratio <= 3.0)
    };

    let targets = [
        ("Ordinary: 2× OCaml, in the mean", mean(&sequential, 2.0)),
        ("Ordinary: none slower than OCaml", least(&sequential, 1.0)),
        ("Ordinary: 1.5× Go, in the mean", mean(&concurrent, 1.5)),
        ("Ordinary: `parsort` at 0.8× Go", least(&parsort, 0.8)),
        ("Ordinary: no other slower than Go", least(&others, 1.0)),
        ("Ordinary: 1.7× from a second core", least(&divisible, 1.7)),
        ("Packed: none below 0.9× Go", least(&packed, 0.9)),
        (
            "Packed: Go needs as much memory",
            least(&packed_memory, 1.0),
        ),
        ("Messages: 5× Go, in the mean", mean(&go, 5.0)),
        ("Messages: none slower than Go", least(&go, 1.0)),
        ("Messages: none slower than tokio", least(&tokio, 1.0)),
        ("Messages: none slower than Erlang", least(&erlang, 1.0)),
        ("Many clients: 5× Go", least(&servers, 5.0)),
        (
            "Many clients: 100,000 take at most 3× as long as 100",
            crowding(),
        ),
        ("Kernels: 1.2× OCaml, in the mean", mean(&kernels, 1.2)),
        ("Kernels: none below 0.7× OCaml", least(&kernels, 0.7)),
        ("300× the VM, in the mean", mean(&vm, 300.0)),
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
            "Building 5,000 lines within a second",
            overhead
                .map(|overhead| overhead.large_build.median())
                .and_then(|seconds| finding(duration(seconds), seconds <= 1.0)),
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
