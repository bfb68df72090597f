//! Model checking with loom: real workers, queues, couriers and exchange, under every interleaving
//! with a bounded number of pre-emptions. Only the processes are stand-ins, written in Rust.
//!
//! A lost wake-up shows as a deadlock, and a program that ends too soon as a missing word.

use super::{Chores, Settings, Shared, Worker};
use crate::abi::{
    CANCELLED, Cargo, Context, FRAME_HEADER_WORDS, Family, Frame, Header, LIST_CELL_WORDS, LOST,
    Program, Resumption, STRING_CELL,
};
use crate::bridge::Rest;
use crate::channel::End;
use crate::failure::Cause;
use crate::heap::Value;
use crate::task::{Interrupter, Process, Reason, Task};
use std::ptr;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};

const PREEMPTIONS: usize = 2;

/// What a stand-in process does. After its ends, it has one variable: a count of words.
#[derive(Clone, Copy)]
enum Role {
    /// Sends the numbers from its count down to 1, and closes.
    Write,
    /// Races its ends until it has read its count of words, and closes them. A channel end that
    /// arrives is read in place of the one that it came on.
    Read,
    Join,
    /// The runtime makes these.
    Sink,
    Cancel,
}

const ROLES: [Role; 5] = [
    Role::Write,
    Role::Read,
    Role::Join,
    Role::Sink,
    Role::Cancel,
];

/// What a reader hears when its end is lost.
const LOSS: u64 = u64::MAX;

fn resumption(entry: u32, ends: usize) -> &'static Resumption {
    let words = (FRAME_HEADER_WORDS + ends + 1) as u32;
    Box::leak(Box::new(Resumption {
        code: ptr::null(),
        entry,
        ends: ends as u32,
        values: 0,
        words,
        service: 0,
        counts_once: 0,
    }))
}

fn process(worker: &Worker, role: Role, ends: &[End], count: u64) -> Process {
    let process = Process::new(worker, resumption(role as u32, ends.len()));
    let words = ends.iter().map(|end| end.to_word()).chain([count]);
    process
        .variables()
        .iter()
        .zip(words)
        .for_each(|(variable, word)| variable.set(word));
    process
}

/// Does what generated code does, up to where that would wait.
fn step(worker: &Worker, process: Process, heard: &Mutex<Vec<u64>>) {
    let count = &process.variables()[process.end_variables().len()];
    let ends = || process.ends().collect::<Vec<End>>();
    process.set_waiting(false);
    match ROLES[process.resumption().entry as usize] {
        Role::Join => worker.join(ends()[0], ends()[1]),
        Role::Cancel => worker.cancel(ends()[0], &cancelled()),
        Role::Sink => return assert!(worker.run_sink(process).is_none()),
        Role::Write => {
            while let (word @ 1.., Some(peer)) = (count.get(), ends()[0].peer()) {
                if peer.write.get() == peer.limit.get() {
                    worker.grow_unless_ahead(peer, 1);
                }
                if peer.write.get() == peer.limit.get() {
                    return worker.park(peer, process);
                }
                peer.extend(worker, [(Cargo::Word, word)].into_iter());
                worker.notify(peer);
                count.set(word - 1);
            }
            worker.close(ends()[0]);
        }
        Role::Read => {
            ends().iter().for_each(|end| end.waiter.set(None));
            while count.get() > 0 {
                match ends().iter().find_map(|end| end.pop()) {
                    Some((Cargo::End, word)) => {
                        worker.close(ends()[0]);
                        process.variables()[0].set(word);
                    }
                    Some((cargo, mut word)) => {
                        if cargo == Cargo::Value {
                            word = take_apart(worker, word);
                        }
                        heard.lock().unwrap().push(word);
                        count.update(|count| count - 1);
                    }
                    None if ends()[0].has(LOST) => {
                        heard.lock().unwrap().push(LOSS);
                        worker.cancel(ends()[0], &cancelled());
                        // SAFETY: the process has ended, and no end names it any more.
                        return unsafe { process.free(worker) };
                    }
                    None => {
                        process.set_waiting(true);
                        for end in ends() {
                            end.waiter.set(Some(process.0));
                            worker.relieve(end);
                        }
                        return;
                    }
                }
            }
            ends().into_iter().for_each(|end| worker.close(end));
        }
    }
    // SAFETY: the process has ended, and no end names it any more.
    unsafe { process.free(worker) };
}

fn cancelled() -> Cause {
    Cause::passed_on(String::new(), CANCELLED.to_owned())
}

/// Frees a string, and gives its length. Each cell must be marked as shared.
fn take_apart(worker: &Worker, mut string: u64) -> u64 {
    let mut length = 0;
    while string & 1 == 0 {
        let cell =
            ptr::NonNull::new(ptr::with_exposed_provenance_mut::<u64>(string as usize)).unwrap();
        // SAFETY: the string is alive, and no one else uses it.
        unsafe {
            assert!(cell.cast::<Header>().read().count < 0);
            (string, length) = (cell.add(1).read(), length + 1);
            worker.free(Family::Object, LIST_CELL_WORDS, cell);
        }
    }
    length
}

fn work(worker: &'static Worker, heard: &Mutex<Vec<u64>>) {
    loop {
        if worker.interrupter().pending().is_some() {
            worker.attend(false);
        }
        match worker
            .pop_ready()
            .map(Task::Process)
            .or_else(|| worker.queue.pop())
        {
            Some(Task::Process(courier)) if worker.is_courier(courier) => {
                worker.run_courier(courier)
            }
            Some(Task::Process(process)) => step(worker, process, heard),
            _ if worker.has_delays() => worker.shorten_delay(),
            _ if worker.exchange.rest(worker.id(), None) == Rest::Woken => {}
            _ => return worker.sweep(),
        }
    }
}

unsafe extern "C" fn never_entered(_: *const Context, _: *mut Frame) {
    unreachable!("the model runs its processes itself")
}

fn shared() -> &'static Shared {
    let (courier, nothing) = (resumption(0, 0), ptr::null());
    let program = Program {
        enter: never_entered,
        root: ptr::null(),
        courier,
        usher: ptr::null(),
        sink: resumption(Role::Sink as u32, 1),
        constants: nothing,
        methods: nothing,
        shapes: &STRING_CELL,
    };
    // Under stress, workers do not act on the time of day, which a model must not depend on.
    Shared::new(
        Box::leak(Box::new(program)),
        Settings {
            seed: None,
            workers: Some(2),
            check_leaks: true,
            stress: true,
        },
        Chores {
            tick: || (),
            before_wait: || (),
        },
    )
}

/// Starts a program on worker 0 beside an idle worker 1, and judges the words that were read.
fn check(
    start: impl Fn(&'static Worker) + Send + Sync + 'static,
    judge: impl Fn(Vec<u64>) + Send + Sync + 'static,
) {
    let mut model = loom::model::Builder::new();
    model.preemption_bound.get_or_insert(PREEMPTIONS);
    model.check(move || {
        let (shared, heard) = (shared(), Arc::new(Mutex::new(Vec::new())));
        let (first, second) = (Worker::new(shared), Worker::new(shared));
        let heard_there = Arc::clone(&heard);
        let thread = loom::thread::spawn(move || work(second, &heard_there));
        start(first);
        work(first, &heard);
        thread.join().unwrap();
        assert_eq!(shared.leaks(), None);
        judge(std::mem::take(&mut heard.lock().unwrap()));
    });
}

fn counts_down_from(first: u64) -> impl Fn(Vec<u64>) {
    move |heard| assert!(heard.into_iter().eq((1..=first).rev()))
}

fn send(worker: &Worker, end: End, cargo: Cargo, word: u64) {
    end.peer()
        .unwrap()
        .extend(worker, [(cargo, word)].into_iter());
}

#[test]
fn a_reader_that_moves_takes_its_backlog_along() {
    let start = |worker: &'static Worker| {
        let (output, input) = worker.open();
        send(worker, output, Cargo::Word, 3);
        worker.send_away(vec![process(worker, Role::Read, &[input], 3)], 1);
        worker.push_ready(process(worker, Role::Write, &[output], 2));
    };
    check(start, counts_down_from(3));
}

#[test]
fn a_writer_far_ahead_of_another_worker_is_woken_again() {
    const WORDS: u64 = 3200;
    let start = |worker: &'static Worker| {
        let (output, input) = worker.open();
        worker.send_away(vec![process(worker, Role::Read, &[input], WORDS)], 1);
        worker.push_ready(process(worker, Role::Write, &[output], WORDS));
    };
    check(start, counts_down_from(WORDS));
}

#[test]
fn a_race_between_workers_hears_each_word_once() {
    let start = |worker: &'static Worker| {
        let ((near, first), (far, second)) = (worker.open(), worker.open());
        worker.send_away(vec![process(worker, Role::Write, &[far], 2)], 1);
        worker.push_ready(process(worker, Role::Write, &[near], 1));
        worker.push_ready(process(worker, Role::Read, &[first, second], 3));
    };
    check(start, |heard| {
        assert!(heard == [1, 2, 1] || heard == [2, 1, 1], "{heard:?}")
    });
}

#[test]
fn a_join_on_another_worker_keeps_the_order_of_words_in_flight() {
    let start = |worker: &'static Worker| {
        let ((output, left), (right, input)) = (worker.open(), worker.open());
        send(worker, right, Cargo::Word, 4);
        send(worker, output, Cargo::Word, 3);
        worker.send_away(vec![process(worker, Role::Join, &[left, right], 0)], 1);
        worker.push_ready(process(worker, Role::Write, &[output], 2));
        worker.push_ready(process(worker, Role::Read, &[input], 4));
    };
    check(start, counts_down_from(4));
}

#[test]
fn an_end_that_is_sent_arrives_with_its_backlog() {
    let start = |worker: &'static Worker| {
        let ((carrier, input), (output, cargo)) = (worker.open(), worker.open());
        worker.send_away(vec![process(worker, Role::Read, &[input], 2)], 1);
        send(worker, output, Cargo::Word, 2);
        send(worker, carrier, Cargo::End, cargo.to_word());
        worker.push_ready(process(worker, Role::Write, &[output], 1));
        worker.close(carrier);
    };
    check(start, counts_down_from(2));
}

#[test]
fn a_long_value_arrives_whole_and_ahead_of_later_words() {
    let start = |worker: &'static Worker| {
        let (output, input) = worker.open();
        worker.send_away(vec![process(worker, Role::Read, &[input], 3)], 1);
        // SAFETY: a value is a word. The second count makes the whole string need marking.
        let string = unsafe {
            let word = std::mem::transmute::<Value, u64>(worker.short_string("abc"));
            (*ptr::with_exposed_provenance_mut::<Header>(word as usize)).count = 2;
            word
        };
        send(worker, output, Cargo::Value, string);
        worker.notify(output.peer().unwrap());
        worker
            .queue
            .push_back(process(worker, Role::Write, &[output], 2));
    };
    check(start, counts_down_from(3));
}

#[test]
fn a_cancellation_crosses_behind_the_words_that_were_sent() {
    let start = |worker: &'static Worker| {
        let (output, input) = worker.open();
        worker.send_away(vec![process(worker, Role::Read, &[input], 9)], 1);
        send(worker, output, Cargo::Word, 1);
        worker.push_ready(process(worker, Role::Cancel, &[output], 0));
    };
    check(start, |heard| assert_eq!(heard, [1, LOSS]));
}

#[test]
fn an_end_on_its_way_to_a_process_that_cancels_is_lost_too() {
    let start = |worker: &'static Worker| {
        let ((carrier, input), (kept, cargo)) = (worker.open(), worker.open());
        worker.send_away(vec![process(worker, Role::Cancel, &[input], 0)], 1);
        send(worker, carrier, Cargo::End, cargo.to_word());
        worker.push_ready(process(worker, Role::Write, &[carrier], 2));
        worker.push_ready(process(worker, Role::Read, &[kept], 1));
    };
    check(start, |heard| assert_eq!(heard, [LOSS]));
}

#[test]
fn two_cancellations_that_cross_each_other_leave_nothing() {
    let start = |worker: &'static Worker| {
        let (near, far) = worker.open();
        worker.send_away(vec![process(worker, Role::Cancel, &[far], 0)], 1);
        worker.push_ready(process(worker, Role::Cancel, &[near], 0));
    };
    check(start, |heard| assert_eq!(heard, []));
}

#[test]
fn a_waker_that_is_called_off_holds_the_program_no_longer() {
    let start = |worker: &'static Worker| {
        let (signal, waker) = worker.signal();
        loom::thread::spawn(move || waker.wake());
        let (unwanted, _never_used) = worker.signal();
        for end in [signal, unwanted] {
            worker.push_ready(process(worker, Role::Cancel, &[end], 0));
        }
    };
    check(start, |heard| assert_eq!(heard, []));
}

#[test]
fn a_waker_keeps_the_program_alive_until_it_is_heard() {
    let start = |worker: &'static Worker| {
        let (signal, waker) = worker.signal();
        loom::thread::spawn(move || waker.wake());
        worker.push_ready(process(worker, Role::Read, &[signal], 1));
    };
    check(start, |heard| assert_eq!(heard, [0]));
}

#[test]
fn an_interrupt_is_either_seen_or_leaves_the_stack_limit_raised() {
    loom::model(|| {
        let interrupter = Interrupter(Box::leak(Box::default()));
        let thread = loom::thread::spawn(move || interrupter.raise(Reason::Tick));
        let seen = interrupter.acknowledge(0).has(Reason::Tick);
        thread.join().unwrap();
        assert!(
            seen || interrupter.0.stack_limit.load(SeqCst) == usize::MAX
                && interrupter.pending().is_some()
        );
    });
}
