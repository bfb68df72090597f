//! The primitives behind `Source` and `Sink`.

use super::jobs::bytes_of;
use crate::bridge::Signal;
use crate::heap::{Heap, Resource, Slice};
use crate::io::{Job, Lines, Reader, Writer};
use crate::os::threads::lock;
use crate::schedule::Worker;
use std::sync::{Arc, Mutex};

/// The text of a whole file is decoded in pieces of this size, with other work in between.
const DECODED_AT_ONCE: usize = 256 << 10;

#[unsafe(no_mangle)]
extern "C" fn campl_receive(worker: &Worker, mut front: Slice, reader: Resource<Reader>) -> Slice {
    if front.bytes().is_empty()
        && let Some(size) = reader.large_piece()
    {
        // SAFETY: the reader fills as many bytes as it says.
        front = unsafe { worker.refill_bytes(front, size, |room| reader.read_file_into(room)) };
        if !front.bytes().is_empty() {
            return front;
        }
    }
    reader.read(|bytes| Heap::append(worker, front, bytes, || ()))
}

#[unsafe(no_mangle)]
extern "C" fn campl_read_progress(_: &Worker, reader: Resource<Reader>) -> i64 {
    reader.progress()
}

#[unsafe(no_mangle)]
extern "C" fn campl_read_wait(worker: &Worker, deadline: i64, reader: Resource<Reader>) -> Signal {
    reader.signal(worker, deadline)
}

#[unsafe(no_mangle)]
extern "C" fn campl_read_failure(worker: &Worker, reader: Resource<Reader>) -> Resource<Job> {
    worker.new_resource(reader.failure())
}

#[unsafe(no_mangle)]
extern "C" fn campl_no_reader(worker: &Worker) -> Resource<Reader> {
    worker.new_resource(Arc::new(Reader::default()))
}

#[unsafe(no_mangle)]
extern "C" fn campl_transmit(_: &Worker, bytes: Slice, writer: Resource<Writer>) -> i64 {
    writer.write(bytes.bytes())
}

#[unsafe(no_mangle)]
extern "C" fn campl_write_wait(worker: &Worker, deadline: i64, writer: Resource<Writer>) -> Signal {
    writer.signal(worker, deadline)
}

#[unsafe(no_mangle)]
extern "C" fn campl_write_failure(worker: &Worker, writer: Resource<Writer>) -> Resource<Job> {
    worker.new_resource(writer.failure())
}

#[unsafe(no_mangle)]
extern "C" fn campl_flush(
    worker: &Worker,
    is_last: i64,
    writer: Resource<Writer>,
) -> Resource<Job> {
    worker.new_resource(writer.flush(is_last != 0))
}

#[unsafe(no_mangle)]
extern "C" fn campl_new_decoder(worker: &Worker) -> Resource<Mutex<Lines>> {
    worker.new_resource(Arc::new(Mutex::new(Lines::new())))
}

#[unsafe(no_mangle)]
extern "C" fn campl_decode(
    worker: &'static Worker,
    bytes: Slice,
    decoder: Resource<Mutex<Lines>>,
) -> Slice {
    if bytes.bytes().is_empty() {
        lock(&decoder).end();
    }
    for piece in bytes.bytes().chunks(DECODED_AT_ONCE) {
        lock(&decoder).fill(|raw| raw.extend_from_slice(piece));
        worker.breathe();
    }
    let text = lock(&decoder).take_text();
    bytes_of(worker, text)
}
