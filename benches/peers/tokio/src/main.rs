//! The concurrent workloads, with a tokio task for each CaMPL process. The arguments are the
//! workload and the number of threads, and the size comes on standard input.

mod conversations;
mod streams;
mod trees;

use std::error::Error;
use std::{env, io};

use tokio::runtime::Builder;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [workload, threads] = arguments.as_slice() else {
        return Err("name a workload and a number of threads".into());
    };
    let runtime = match threads.parse()? {
        1 => Builder::new_current_thread().build()?,
        count => Builder::new_multi_thread().worker_threads(count).build()?,
    };
    let size = io::stdin().lines().next().ok_or("no size")??.parse()?;

    // The root is spawned too: a future that `block_on` polls wakes its partners across threads.
    let _inside = runtime.enter();
    let root = match workload.as_str() {
        "batches" => tokio::spawn(streams::batches(size)),
        "chain" => tokio::spawn(conversations::chain(size)),
        "fanin" => tokio::spawn(streams::fanin(size)),
        "parfib" => trees::parfib(8, size),
        "pingpong" => tokio::spawn(conversations::pingpong(size)),
        "pipeline" => tokio::spawn(streams::pipeline(size)),
        "sessions" => tokio::spawn(conversations::sessions(size)),
        "sieve" => tokio::spawn(streams::sieve(size)),
        "spawntree" => trees::spawntree(size, 0),
        _ => return Err("no such workload".into()),
    };
    println!("{}", runtime.block_on(root)?);
    Ok(())
}
