//! Puts a story, its script and its style into one file.

use super::log::Log;
use super::replay::replay;
use super::site::Tracing;
use crate::abi::TRACE_LIMIT;
use crate::source::Sources;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

/// The page for a run of the program called `title`, which wrote `log` and ended with `status`.
pub fn page(
    title: &str,
    log: &str,
    status: ExitStatus,
    tracing: &Tracing,
    sources: &Sources,
) -> String {
    let mut log = Log::read(log, tracing);
    let mut outcome = match (log.failure, status.code(), status.signal()) {
        (Some(failure), ..) => format!("The program failed: {failure}"),
        (_, Some(0), _) => "The program ran to its end.".to_owned(),
        (_, Some(code), _) => format!("The program exited with status {code}."),
        (_, _, signal) => format!(
            "The program was interrupted by signal {}.",
            signal.unwrap_or_default()
        ),
    };
    let is_cut = log.events >= TRACE_LIMIT;
    if is_cut {
        outcome = format!("The trace is cut after the first {TRACE_LIMIT} events. {outcome}");
    }
    let is_complete = status.success() && !is_cut;
    log.is_whole = is_complete && !log.has_exit();
    let mut story = replay(log, tracing, sources);
    (story.title, story.outcome) = (title.to_owned(), outcome);
    story.complete = is_complete;

    let json = serde_json::to_string(&story).expect("a story is plain data");
    // With no `<`, nothing that the program says can end the element that holds it.
    let json = json.replace('<', "\\u003c");
    include_str!("page/page.html")
        .replace("/* style */", include_str!("page/page.css"))
        .replace("/* script */", include_str!("page/page.js"))
        .replace("\"story goes here\"", &json)
}
