//! The primitives behind `Files`.

use super::jobs::{done, nothing, start};
use crate::abi::{FileKind, WriteMode};
use crate::heap::{Resource, Slice};
use crate::io::{Job, Part, Reader, Writer, events};
use crate::os::Owned;
use crate::os::disk::{self, Draft, Facts};
use crate::schedule::Worker;
use crate::services::ending;
use std::io;
use std::sync::Arc;

fn on_path<T: 'static>(
    worker: &Worker,
    path: Slice,
    call: impl FnOnce(&[u8]) -> io::Result<T> + Send + 'static,
    parts: fn(T) -> Vec<Part>,
) -> Resource<Job> {
    let path = path.bytes().to_vec();
    start(worker, move || call(&path).map(parts))
}

/// Files may use up all descriptors, and catching a signal needs a few.
fn prepare_to_write(mode: WriteMode) {
    match mode {
        WriteMode::Replace => ending::catch_interrupts(),
        _ => events::prepare(),
    }
}

fn parts_of(facts: Facts) -> Vec<Part> {
    [facts.kind as i64, facts.size as i64, facts.changed]
        .map(Part::Int)
        .into()
}

fn opened((file, facts): (Owned, Facts)) -> Vec<Part> {
    let reader = match facts.kind {
        FileKind::File => Reader::of_plain_file(file, facts.size),
        _ => Reader::new(Arc::new(file)),
    };
    [Part::Resource(reader)]
        .into_iter()
        .chain(parts_of(facts))
        .collect()
}

#[unsafe(no_mangle)]
extern "C" fn campl_read_file(worker: &Worker, path: Slice) -> Resource<Job> {
    on_path(worker, path, disk::read, |bytes| vec![Part::Bytes(bytes)])
}

#[unsafe(no_mangle)]
extern "C" fn campl_write_file(
    worker: &Worker,
    mode: WriteMode,
    path: Slice,
    bytes: Slice,
) -> Resource<Job> {
    prepare_to_write(mode);
    let bytes = bytes.bytes().to_vec();
    let write = move |path: &[u8]| {
        let draft = Draft::new(mode, path)?;
        draft.write(&bytes)?;
        draft.finish()
    };
    on_path(worker, path, write, nothing)
}

#[unsafe(no_mangle)]
extern "C" fn campl_open_file(worker: &Worker, within: Slice, path: Slice) -> Resource<Job> {
    events::prepare();
    if let Some(file) = disk::open_cached(within.bytes(), path.bytes()) {
        return done(worker, Ok(opened(file)));
    }
    let within = within.bytes().to_vec();
    on_path(worker, path, move |path| disk::open(&within, path), opened)
}

#[unsafe(no_mangle)]
extern "C" fn campl_create_file(worker: &Worker, mode: WriteMode, path: Slice) -> Resource<Job> {
    prepare_to_write(mode);
    let parts = |draft| vec![Part::Resource(Writer::to_file(draft))];
    on_path(worker, path, move |path| Draft::new(mode, path), parts)
}

#[unsafe(no_mangle)]
extern "C" fn campl_list_folder(worker: &Worker, path: Slice) -> Resource<Job> {
    on_path(worker, path, disk::list, |entries| {
        let parts = |(name, kind)| [Part::Bytes(name), Part::Int(kind as i64)];
        entries.into_iter().flat_map(parts).collect()
    })
}

#[unsafe(no_mangle)]
extern "C" fn campl_make_folder(worker: &Worker, path: Slice) -> Resource<Job> {
    on_path(worker, path, disk::make_folder, nothing)
}

#[unsafe(no_mangle)]
extern "C" fn campl_rename_file(worker: &Worker, from: Slice, to: Slice) -> Resource<Job> {
    let to = to.bytes().to_vec();
    on_path(worker, from, move |from| disk::rename(from, &to), nothing)
}

#[unsafe(no_mangle)]
extern "C" fn campl_remove_file(worker: &Worker, path: Slice) -> Resource<Job> {
    on_path(worker, path, disk::remove, nothing)
}

#[unsafe(no_mangle)]
extern "C" fn campl_inspect(worker: &Worker, path: Slice) -> Resource<Job> {
    on_path(worker, path, disk::inspect, parts_of)
}
