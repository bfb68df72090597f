//! The primitives behind `Commands`.

use super::jobs::start;
use crate::heap::{Resource, Slice};
use crate::io::{Job, Part, Parts, Reader, Writer};
use crate::os::children;
use crate::os::leftovers::{self, Leftover};
use crate::os::threads;
use crate::schedule::Worker;
use crate::services::ending;
use std::sync::Arc;

/// A program that is ended if nothing waits for it any more.
struct Running {
    exit: Arc<Job>,
    _kill: Leftover,
}

fn words(list: &[u8]) -> Vec<&[u8]> {
    let words = list.split_inclusive(|&byte| byte == 0);
    words.map(|word| &word[..word.len() - 1]).collect()
}

fn run(folder: &[u8], variables: &[u8], arguments: &[u8]) -> Parts {
    let _delay = leftovers::delay_the_end();
    let (child, [input, output, error]) =
        children::start(folder, &words(variables), &words(arguments))?;
    let (child, exit) = (Arc::new(child), Arc::<Job>::default());
    let [killed, awaited] = [(); 2].map(|()| Arc::clone(&child));
    let running = Running {
        exit: Arc::clone(&exit),
        _kill: Leftover::new(move || killed.kill()),
    };
    // A thread of its own, since it may run for ever, and must be waited for even if it is killed.
    let wait = move || exit.finish(awaited.wait().map(|status| vec![Part::Int(status)]));
    threads::spawn(c"campl-child", wait).inspect_err(|_| {
        child.kill();
        let _ = child.wait();
    })?;
    let [output, error] = [output, error].map(|pipe| Part::Resource(Reader::new(Arc::new(pipe))));
    Ok(vec![
        Part::Resource(Writer::to_pipe(input)),
        output,
        error,
        Part::Resource(Arc::new(running)),
    ])
}

#[unsafe(no_mangle)]
extern "C" fn campl_start_command(
    worker: &Worker,
    folder: Slice,
    variables: Slice,
    arguments: Slice,
) -> Resource<Job> {
    ending::catch_interrupts();
    let [folder, variables, arguments] =
        [folder, variables, arguments].map(|it| it.bytes().to_vec());
    start(worker, move || run(&folder, &variables, &arguments))
}

#[unsafe(no_mangle)]
extern "C" fn campl_child_exit(worker: &Worker, running: Resource<Running>) -> Resource<Job> {
    worker.new_resource(Arc::<Job>::clone(&running.exit))
}
