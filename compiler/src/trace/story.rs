//! A run as the page shows it. `page/page.js` declares the same types.

use serde::Serialize;

/// Positions in [`Story::processes`] and [`Story::steps`].
pub type ProcessIndex = usize;
pub type StepIndex = usize;

#[derive(Default, Serialize)]
pub struct Story {
    pub title: String,
    /// How the run ended, and whether the page shows all of it.
    pub outcome: String,
    pub complete: bool,
    pub files: Vec<File>,
    pub processes: Vec<Process>,
    /// All processes from left to right. New ones stand where their parent stood.
    pub order: Vec<ProcessIndex>,
    pub links: Vec<Link>,
    pub steps: Vec<Step>,
}

#[derive(Serialize)]
pub struct File {
    pub path: String,
    pub text: String,
}

#[derive(Serialize)]
pub struct Process {
    pub service: bool,
    pub born: StepIndex,
    pub ended: Option<StepIndex>,
    /// Since when it is under watch.
    pub watched: Option<StepIndex>,
    /// What it has been called as, in order.
    pub calls: Vec<Call>,
}

#[derive(Serialize)]
pub struct Call {
    pub since: StepIndex,
    pub name: String,
    /// With their brackets, or else `:` and the line of a phrase that is no call. May be empty.
    pub arguments: String,
}

/// A channel, for as long as the same two processes hold it in the same way.
#[derive(Serialize)]
pub struct Link {
    pub name: String,
    /// The pool that an end of it is in.
    pub pool: Option<String>,
    pub output: ProcessIndex,
    pub input: ProcessIndex,
    pub born: StepIndex,
    pub ended: Option<StepIndex>,
}

#[derive(Serialize)]
pub struct Step {
    pub kind: Kind,
    pub process: ProcessIndex,
    /// Who receives a message, or a fork.
    pub receiver: Option<ProcessIndex>,
    /// The processes that the step starts.
    pub children: Vec<ProcessIndex>,
    pub label: String,
    pub caption: String,
    pub places: Vec<Place>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Start,
    Call,
    Plug,
    Fork,
    Handle,
    Value,
    Join,
    Race,
    Close,
    Pool,
    Loss,
}

/// The lines that a process ran in a step.
#[derive(Serialize)]
pub struct Place {
    pub process: ProcessIndex,
    pub file: usize,
    pub lines: Vec<usize>,
}
