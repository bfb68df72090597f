//! Runs every combination of workload, contender, thread count and size, in interleaved rounds.

use std::fmt;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Duration;

use crate::Result;
use crate::contender::{Contender, Threads, Workshop};
use crate::group::Group;
use crate::launch::{Ending, Launch};
use crate::series::Series;
use crate::workload::{Scale, Workload};

/// A peer's thread count that takes this many times as long as its other one is not repeated.
const OUTCLASSED: f64 = 1.5;
/// Noise weighs most on short runs, so each round repeats them until they have taken this long.
const SECONDS_PER_ROUND: f64 = 1.0;
const MAX_PASSES: u32 = 11;
/// A virtual machine's host takes back idle pages, and can charge ten times a program's own time
/// for them. So a run that needs this much only warms them, and the one straight after it counts.
const REHEARSED_MEGABYTES: f64 = 32.0;

/// A ratio for each workload that has one.
pub type Ratios<'a> = Vec<(&'a str, f64)>;

struct Trial<'a> {
    workload: &'a Workload,
    contender: Contender,
    threads: Threads,
    scale: Scale,
    launch: Launch,
    series: Series,
    /// It went wrong or ran out of time, and has no result.
    abandoned: bool,
}

pub struct Trials<'a> {
    pub workloads: &'a [Workload],
    /// The size at which camplc meets its peers.
    pub scale: Scale,
    /// What was skipped or went wrong.
    pub notes: Vec<String>,
    trials: Vec<Trial<'a>>,
    faults: usize,
}

impl<'a> Trials<'a> {
    pub fn new(workloads: &'a [Workload], scale: Scale) -> Self {
        Self {
            workloads,
            scale,
            notes: Vec::new(),
            trials: Vec::new(),
            faults: 0,
        }
    }

    /// Builds a contender's programs. A peer that cannot be built is noted and left out.
    pub fn enter(&mut self, contender: Contender, workshop: &Workshop, scaled: bool) -> Result<()> {
        eprintln!("building: {contender}");
        for workload in self.workloads.iter().filter(|w| contender.runs(w)) {
            let launch = match workshop.build(contender, workload) {
                Ok(launch) => launch,
                Err(error) if contender == Contender::Camplc => return Err(error),
                Err(error) => {
                    self.note(format!("{contender} was skipped: {error}"));
                    break;
                }
            };
            for &threads in contender.settings(workload) {
                let scales: &[Scale] = match (contender, threads) {
                    (Contender::Vm, _) => &[Scale::One, Scale::Small],
                    (Contender::Camplc, Threads::All) if scaled => {
                        &[Scale::Small, Scale::Large, Scale::Scaled, Scale::Million]
                    }
                    (Contender::Camplc, Threads::All) if self.scale == Scale::Large => {
                        &[Scale::Small, Scale::Large]
                    }
                    _ => &[self.scale],
                };
                let scales = scales.iter().filter(|&&scale| workload.has(scale));
                self.trials.extend(scales.map(|&scale| Trial {
                    workload,
                    contender,
                    threads,
                    scale,
                    launch: launch(threads),
                    series: Series::default(),
                    abandoned: false,
                }));
            }
        }
        Ok(())
    }

    /// Runs one program at a time, so that none disturbs another and the VM has its port.
    pub fn run(&mut self, rounds: u32, limit: Duration, scratch: &Path) -> Result<()> {
        for round in 1..=rounds {
            for (done, workload) in self.workloads.iter().enumerate() {
                // Rivals run next to each other, so that they meet the same state of the machine.
                let mut due: Vec<_> = (0..self.trials.len())
                    .filter(|&index| self.trials[index].workload.name == workload.name)
                    .filter(|&index| round == 1 || self.is_worth_repeating(&self.trials[index]))
                    .collect();
                for pass in 1..=MAX_PASSES {
                    for &index in &due {
                        let (count, trial) = (self.workloads.len(), &self.trials[index]);
                        show_progress(&format!("round {round}/{rounds}, {done}/{count}: {trial}"));
                        self.measure(index, limit, scratch)?;
                    }
                    due.retain(|&index| self.is_worth_another_pass(&self.trials[index], pass));
                    due.reverse();
                }
            }
        }
        show_progress("all rounds are done\n");
        Ok(())
    }

    fn measure(&mut self, index: usize, limit: Duration, scratch: &Path) -> Result<()> {
        let mut outcome = self.run_once(index, limit, scratch)?;
        let is_large = outcome.is_some_and(|(_, megabytes)| megabytes >= REHEARSED_MEGABYTES);
        if is_large && self.is_timed(&self.trials[index]) {
            outcome = self.run_once(index, limit, scratch)?;
        }
        if let Some((seconds, megabytes)) = outcome {
            let series = &mut self.trials[index].series;
            series.record(seconds);
            series.peak_megabytes = series.peak_megabytes.max(megabytes);
        }
        Ok(())
    }

    /// The seconds and the megabytes of a right answer. Anything else abandons the trial.
    fn run_once(
        &mut self,
        index: usize,
        limit: Duration,
        scratch: &Path,
    ) -> Result<Option<(f64, f64)>> {
        let trial = &mut self.trials[index];
        let (input, output) = (scratch.join("input"), scratch.join("output"));
        trial.workload.write_input(trial.scale, &input)?;
        let (problem, is_fault) = match trial.launch.run(&input, &output, limit) {
            Ok(Ending::Finished { seconds, megabytes }) => {
                let Err(wrong) = trial.workload.check_output(trial.scale, &output) else {
                    return Ok(Some((seconds, megabytes)));
                };
                (wrong.to_string(), true)
            }
            Ok(Ending::OverTime) => {
                let problem = format!("was stopped after {} s", limit.as_secs());
                (problem, trial.contender == Contender::Camplc)
            }
            Ok(Ending::Failed(status)) => (format!("failed ({status})"), true),
            Err(error) => (format!("could not start: {error}"), true),
        };
        trial.abandoned = true;
        let note = format!("{trial} {problem}");
        self.faults += usize::from(is_fault);
        self.note(note);
        Ok(None)
    }

    fn is_worth_repeating(&self, trial: &Trial) -> bool {
        if trial.abandoned || trial.scale == Scale::Million {
            return false;
        }
        !Contender::PEERS.contains(&trial.contender)
            || self
                .result(trial.workload, trial.contender)
                .is_some_and(|(_, best)| trial.series.median() <= best.median() * OUTCLASSED)
    }

    /// Whether its time deserves care. Small sizes only check answers, and the VM is slow anyway.
    fn is_timed(&self, trial: &Trial) -> bool {
        self.scale == Scale::Large && trial.contender != Contender::Vm
    }

    fn is_worth_another_pass(&self, trial: &Trial, passes: u32) -> bool {
        self.is_timed(trial)
            && self.is_worth_repeating(trial)
            && trial.series.median() * f64::from(passes) < SECONDS_PER_ROUND
    }

    fn note(&mut self, note: String) {
        show_progress(&format!("{note}\n"));
        self.notes.push(note);
    }

    /// How many trials gave a wrong answer or none. A peer that runs out of time is only slow.
    pub fn faults(&self) -> usize {
        self.faults
    }

    pub fn series(
        &self,
        workload: &Workload,
        contender: Contender,
        threads: Threads,
        scale: Scale,
    ) -> Option<&Series> {
        let trial = self.trials.iter().find(|trial| {
            trial.workload.name == workload.name
                && (trial.contender, trial.threads, trial.scale) == (contender, threads, scale)
        })?;
        (!trial.abandoned && !trial.series.is_empty()).then_some(&trial.series)
    }

    /// camplc with its default settings.
    pub fn ours(&self, workload: &Workload, scale: Scale) -> Option<&Series> {
        self.series(workload, Contender::Camplc, Threads::All, scale)
    }

    /// A peer at its better thread count.
    pub fn result(&self, workload: &Workload, peer: Contender) -> Option<(Threads, &Series)> {
        let measured =
            |&threads| Some((threads, self.series(workload, peer, threads, self.scale)?));
        let results = peer.settings(workload).iter().filter_map(measured);
        results.min_by(|(_, a), (_, b)| a.median().total_cmp(&b.median()))
    }

    /// How many times as fast as a peer camplc is.
    pub fn speedup(&self, workload: &Workload, peer: Contender) -> Option<f64> {
        let (_, theirs) = self.result(workload, peer)?;
        Some(theirs.median() / self.ours(workload, self.scale)?.median())
    }

    pub fn members(&self, group: Group) -> impl Iterator<Item = &'a Workload> {
        self.workloads.iter().filter(move |w| w.group == group)
    }

    /// The speed-up over a peer of each workload of a group that has one.
    pub fn speedups(&self, group: Group, peer: Contender) -> Ratios<'a> {
        let named = |w: &'a Workload| Some((&*w.name, self.speedup(w, peer)?));
        self.members(group).filter_map(named).collect()
    }

    /// How many times as fast camplc is on all cores as on one.
    pub fn gain_from_cores(&self, workload: &Workload) -> Option<f64> {
        let alone = self.series(workload, Contender::Camplc, Threads::One, self.scale)?;
        Some(alone.median() / self.ours(workload, self.scale)?.median())
    }

    /// The VM's time at the small size less its time at size 1, at its better thread count.
    pub fn vm_seconds(&self, workload: &Workload) -> Option<(Threads, f64)> {
        let net = |&threads| {
            let at = |scale| self.series(workload, Contender::Vm, threads, scale);
            let seconds = at(Scale::Small)?.median() - at(Scale::One)?.median();
            Some((threads, seconds.max(0.0)))
        };
        let results = Contender::Vm.settings(workload).iter().filter_map(net);
        results.min_by(|(_, a), (_, b)| a.total_cmp(b))
    }
}

impl fmt::Display for Trial<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (size, _) = self.workload.at(self.scale);
        let (name, contender) = (&self.workload.name, self.contender);
        match self.threads {
            Threads::One => write!(out, "{name} {size} ({contender}, one thread)"),
            Threads::All => write!(out, "{name} {size} ({contender}, all cores)"),
        }
    }
}

fn show_progress(text: &str) {
    if io::stderr().is_terminal() {
        eprint!("\r\x1b[K{text}");
    } else {
        eprintln!("{}", text.trim_end());
    }
}
