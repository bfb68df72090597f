//! The primitives that service processes are written over. `abi::Primitive` describes each.

use super::{console, terminal};
use crate::abi::{CONSOLE_PORT, NO_LINE_YET};
use crate::bridge::Signal;
use crate::failure::Place;
use crate::heap::{Heap, Slice, Value};
use crate::io::{Input, NoLine, Output, Stream, events};
use crate::os;
use crate::schedule::Worker;
use std::borrow::Cow;
use std::sync::LazyLock;
use std::time::Duration;

/// The program's own name comes first.
static ARGUMENTS: LazyLock<Vec<String>> = LazyLock::new(|| {
    os::arguments()
        .map(|text| text.to_string_lossy().into())
        .collect()
});

fn output(port: i64) -> &'static Output {
    match port {
        CONSOLE_PORT => &console::OUTPUT,
        _ => terminal::get(port).output(),
    }
}

fn input(worker: &Worker, place: Place, port: i64) -> &'static Input {
    match port {
        CONSOLE_PORT => &console::INPUT,
        _ => match terminal::get(port).input() {
            Ok(input) => input,
            Err(message) => worker.abort(place, message),
        },
    }
}

#[inline]
fn print(worker: &'static Worker, port: i64, stream: Stream, text: Value, ends_line: bool) -> i64 {
    worker
        .with_text(text, |text| output(port).print(stream, text, ends_line))
        .into()
}

#[unsafe(no_mangle)]
extern "C" fn campl_write_line(worker: &'static Worker, port: i64, text: Value) -> i64 {
    if port != CONSOLE_PORT && terminal::get(port).is_inline() {
        return terminal::inline::print(port, worker.chars(text)).into();
    }
    print(worker, port, Stream::Normal, text, true)
}

#[unsafe(no_mangle)]
extern "C" fn campl_write(worker: &'static Worker, port: i64, text: Value) -> i64 {
    print(worker, port, Stream::Normal, text, false)
}

#[unsafe(no_mangle)]
extern "C" fn campl_write_error(worker: &'static Worker, port: i64, text: Value) -> i64 {
    print(worker, port, Stream::Error, text, true)
}

#[unsafe(no_mangle)]
extern "C" fn campl_output_wait(worker: &Worker, port: i64) -> Signal {
    let (signal, waker) = worker.lasting_signal();
    output(port).wait_for_room(waker);
    signal
}

#[unsafe(no_mangle)]
unsafe extern "C" fn campl_write_bytes(
    _: &Worker,
    is_error: i64,
    bytes: Slice,
    ends_line: i64,
) -> i64 {
    let stream = match is_error {
        0 => Stream::Normal,
        _ => Stream::Error,
    };
    // SAFETY: the service holds the slice for as long as it is told to, so nothing changes its bytes.
    unsafe {
        console::OUTPUT
            .lend(stream, bytes.bytes(), ends_line != 0)
            .into()
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_written_wait(worker: &Worker) -> Signal {
    let (signal, waker) = worker.lasting_signal();
    console::OUTPUT.wait_until_written(waker);
    signal
}

/// The input is locked while it lends a line to `short`, and a `long` one is given away instead.
#[inline]
fn read_line<T>(
    worker: &Worker,
    place: Place,
    port: i64,
    short: impl Fn(&str) -> T,
    long: impl FnOnce(String) -> T,
) -> T {
    let take = |line: Cow<str>| match line {
        Cow::Borrowed(line) => Ok(short(line)),
        Cow::Owned(line) => Err(line),
    };
    match input(worker, place, port).read_line(port, take) {
        Ok(line) => line.unwrap_or_else(long),
        Err(NoLine::NotYet) => short(NO_LINE_YET),
        Err(NoLine::Ended) => {
            fail_to_read(worker, place, port, None);
            short("")
        }
        Err(NoLine::Failed(cause)) => {
            fail_to_read(worker, place, port, Some(cause));
            short("")
        }
    }
}

/// Without a cause, the input has simply ended.
fn fail_to_read(worker: &Worker, place: Place, port: i64, cause: Option<String>) {
    let source = match port {
        CONSOLE_PORT => "standard input".to_owned(),
        _ => format!("terminal {port}"),
    };
    let message = match cause {
        None => format!("cannot read past the end of input on {source}"),
        Some(cause) => format!("cannot read from {source}: {cause}"),
    };
    worker.fail(place, message)
}

#[unsafe(no_mangle)]
extern "C" fn campl_read_line(worker: &'static Worker, place: Place, port: i64) -> Value {
    let short = |line: &str| worker.short_string(line);
    read_line(worker, place, port, short, |line| worker.string(&line))
}

#[unsafe(no_mangle)]
extern "C" fn campl_read_text_line(worker: &'static Worker, place: Place, port: i64) -> Slice {
    let short =
        |line: &str| Heap::append(worker, worker.new_bytes(line.len()), line.as_bytes(), || ());
    let long = |line: String| worker.bytes_from(line.into(), || worker.breathe());
    read_line(worker, place, port, short, long)
}

#[unsafe(no_mangle)]
extern "C" fn campl_read_rest(
    worker: &'static Worker,
    place: Place,
    front: Slice,
    as_it_came: i64,
) -> Slice {
    match console::INPUT.read_rest(CONSOLE_PORT, as_it_came != 0) {
        Ok(more) => worker.append(front, &more),
        Err(cause) => {
            fail_to_read(worker, place, CONSOLE_PORT, Some(cause));
            front
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_keep_original(_: &Worker) -> i64 {
    console::INPUT.keep_original();
    0
}

#[unsafe(no_mangle)]
extern "C" fn campl_input_state(worker: &Worker, place: Place, port: i64) -> i64 {
    input(worker, place, port).state(port) as i64
}

#[unsafe(no_mangle)]
extern "C" fn campl_input_wait(worker: &Worker, place: Place, port: i64) -> Signal {
    let input = input(worker, place, port);
    let (signal, waker) = worker.signal();
    // Other processes may keep every worker busy, and the prompt must not wait for them.
    output(port).flush();
    input.wait(port, waker);
    signal
}

#[unsafe(no_mangle)]
extern "C" fn campl_argument_count(_: &Worker) -> i64 {
    ARGUMENTS.len().saturating_sub(1) as i64
}

#[unsafe(no_mangle)]
extern "C" fn campl_argument(worker: &'static Worker, position: i64) -> Value {
    worker.string(&ARGUMENTS[position as usize])
}

#[unsafe(no_mangle)]
extern "C" fn campl_exit(worker: &Worker, place: Place, status: i64) -> i64 {
    match u8::try_from(status) {
        Ok(status) => worker.exit(status.into()),
        Err(_) => worker.abort(
            place,
            format!("an exit status lies between 0 and 255, and this one is {status}"),
        ),
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_sleep(worker: &Worker, microseconds: i64) -> Signal {
    if let Some(signal) = worker.virtual_timer(Duration::from_micros(microseconds.max(0) as u64)) {
        return signal;
    }
    let (signal, waker) = worker.signal();
    match u64::try_from(microseconds) {
        Ok(delay @ 1..) => events::wake_after(Duration::from_micros(delay), waker),
        _ => waker.wake(),
    }
    signal
}

#[unsafe(no_mangle)]
extern "C" fn campl_terminal_number(worker: &Worker, place: Place, console_reads: i64) -> i64 {
    terminal::reserve(console_reads != 0).unwrap_or_else(|message| worker.abort(place, message))
}

#[unsafe(no_mangle)]
extern "C" fn campl_terminal_open(worker: &Worker, place: Place, number: i64) -> Signal {
    let (signal, waker) = worker.lasting_signal();
    terminal::open(number, place.to_string(), waker);
    signal
}

#[unsafe(no_mangle)]
extern "C" fn campl_terminal_close(_: &Worker, number: i64) -> i64 {
    if terminal::let_go(number) {
        terminal::get(number).close();
    }
    0
}

#[unsafe(no_mangle)]
extern "C" fn campl_terminal_share(_: &Worker, number: i64) -> i64 {
    terminal::share(number);
    0
}
