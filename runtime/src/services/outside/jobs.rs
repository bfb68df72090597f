//! Starting jobs, and reading what has come of them.

use crate::bridge::Signal;
use crate::heap::{Resource, Slice};
use crate::io::{Job, Part, Parts};
use crate::schedule::Worker;
use std::any::Any;

pub fn start(worker: &Worker, call: impl FnOnce() -> Parts + Send + 'static) -> Resource<Job> {
    worker.new_resource(Job::start(call))
}

pub fn done(worker: &Worker, result: Parts) -> Resource<Job> {
    worker.new_resource(Job::done(result))
}

pub fn nothing(_: ()) -> Vec<Part> {
    Vec::new()
}

pub fn bytes_of(worker: &'static Worker, bytes: Vec<u8>) -> Slice {
    worker.bytes_from(bytes, || worker.breathe())
}

fn take(job: &Job, index: usize) -> Part {
    job.with_parts(|parts| std::mem::take(&mut parts[index]))
}

const WRONG_PART: &str = "the library knows the parts of each job";

#[unsafe(no_mangle)]
extern "C" fn campl_job_wait(worker: &Worker, job: Resource<Job>) -> Signal {
    job.signal(worker)
}

#[unsafe(no_mangle)]
extern "C" fn campl_job_verdict(_: &Worker, job: Resource<Job>) -> i64 {
    job.verdict() as i64
}

#[unsafe(no_mangle)]
extern "C" fn campl_job_error(worker: &'static Worker, job: Resource<Job>) -> Slice {
    bytes_of(worker, job.error().into())
}

#[unsafe(no_mangle)]
extern "C" fn campl_job_parts(_: &Worker, job: Resource<Job>) -> usize {
    job.with_parts(|parts| parts.len())
}

#[unsafe(no_mangle)]
extern "C" fn campl_job_int(_: &Worker, index: usize, job: Resource<Job>) -> i64 {
    job.with_parts(|parts| match parts[index] {
        Part::Int(number) => number,
        _ => unreachable!("{WRONG_PART}"),
    })
}

#[unsafe(no_mangle)]
extern "C" fn campl_job_bytes(worker: &'static Worker, index: usize, job: Resource<Job>) -> Slice {
    let Part::Bytes(bytes) = take(&job, index) else {
        unreachable!("{WRONG_PART}")
    };
    bytes_of(worker, bytes)
}

#[unsafe(no_mangle)]
extern "C" fn campl_job_resource(
    worker: &Worker,
    index: usize,
    job: Resource<Job>,
) -> Resource<dyn Any> {
    let Part::Resource(thing) = take(&job, index) else {
        unreachable!("{WRONG_PART}")
    };
    worker.new_resource(thing)
}
