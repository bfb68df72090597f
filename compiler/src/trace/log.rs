//! Reads the log that the runtime wrote.

use super::site::{Command, Message, Site, Tracing};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

#[derive(Clone, Copy)]
pub struct Event<'a> {
    /// The position in the log.
    pub number: i64,
    pub site: &'a Site,
    pub text: &'a str,
}

#[derive(Default)]
pub struct Log<'a> {
    /// The events of each process, by its number.
    pub processes: FxHashMap<i64, VecDeque<Event<'a>>>,
    pub events: i64,
    /// The message of the run-time error that ended the run.
    pub failure: Option<&'a str>,
    /// It has all that every process did, so one that does not end in it was cut short.
    pub is_whole: bool,
}

impl<'a> Log<'a> {
    pub fn read(text: &'a str, tracing: &'a Tracing) -> Self {
        let (events, failure) = match text.split_once("\n! ") {
            Some((events, failure)) => (events, Some(failure)),
            // A line without its end was being written when the program was killed.
            None => (text.rsplit_once('\n').map_or("", |(whole, _)| whole), None),
        };
        let mut log = Log {
            failure: failure.map(str::trim_end),
            ..Log::default()
        };
        for (process, site, text) in events.split('\n').map_while(|line| fields(line, tracing)) {
            let number = log.events;
            let event = Event { number, site, text };
            log.processes.entry(process).or_default().push_back(event);
            log.events += 1;
        }
        log
    }

    /// Whether the program asked to end, with processes perhaps still at work.
    pub fn has_exit(&self) -> bool {
        self.processes.values().flatten().any(|event| {
            matches!(event.site.command, Command::Send(_, Message::Handle))
                && event.text == "ConsoleExit"
        })
    }
}

fn fields<'a>(line: &'a str, tracing: &'a Tracing) -> Option<(i64, &'a Site, &'a str)> {
    let mut fields = line.splitn(3, ' ');
    let process = fields.next()?.parse().ok()?;
    let site = tracing.sites.get(fields.next()?.parse::<usize>().ok()?)?;
    Some((process, site, fields.next()?))
}
