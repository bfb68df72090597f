//! The examples under `examples/cluster` get their count whatever fails, or say why they cannot.

use std::net::{TcpListener, TcpStream};

use super::{Broker, command, program, refusal, run};
use crate::support::{Live, eventually, read};

/// A billion, and the number of primes below it.
const N: &str = "1000000000";
const PRIMES: &str = "50847534";

pub fn worker(address: &str) -> Live {
    Live::start(
        command(program("worker"))
            .arg(address)
            .env("CAMPL_WORKERS", "1"),
    )
}

pub fn coordinator(address: &str, n: &str) -> Live {
    Live::start(command(program("coordinator")).args([address, n]))
}

#[track_caller]
pub fn expect_count(mut coordinator: Live, count: &str) {
    let status = coordinator.wait();
    assert!(status.success(), "{:?}", coordinator.finish());
    assert_eq!(coordinator.read_line(), count);
}

/// Where nothing listens yet.
fn free_address() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    format!("tcp://{}", listener.local_addr().unwrap())
}

/// Until it has computed for a tenth of a second, which is a small part of its share.
fn wait_until_busy(worker: &Live) {
    eventually("the worker to be busy", || {
        let status = read(format!("/proc/{}/stat", worker.id()));
        let ticks: u64 = status.split(' ').nth(13).unwrap().parse().unwrap();
        (ticks >= 10).then_some(())
    });
}

fn count_despite_a_death(address: &str, workers: [Live; 3]) {
    let (coordinator, [victim, _one, _other]) = (coordinator(address, N), workers);
    wait_until_busy(&victim);
    drop(victim);
    expect_count(coordinator, PRIMES);
}

#[test]
fn one_of_three_listening_workers_is_killed() {
    let mut addresses = Vec::new();
    let workers = [(); 3].map(|()| {
        let address = free_address();
        let worker = worker(&address);
        eventually("the worker", || TcpStream::connect(&address[6..]).ok());
        addresses.push(address);
        worker
    });
    count_despite_a_death(&addresses.join(","), workers);
}

#[test]
#[ignore = "needs nats-server"]
fn one_of_three_workers_behind_a_broker_is_killed() {
    let broker = Broker::start("");
    count_despite_a_death(
        &broker.address(),
        [(); 3].map(|()| worker(&broker.address())),
    );
}

/// The coordinator and a worker know only of the node that goes.
#[test]
#[ignore = "needs nats-server"]
fn a_cluster_of_brokers_loses_a_node() {
    let brokers = Broker::cluster();
    let workers = brokers.each_ref().map(|it| worker(&it.address()));
    let [victim, _one, _other] = brokers;
    let coordinator = coordinator(&victim.address(), N);
    workers.iter().for_each(wait_until_busy);
    drop(victim);
    expect_count(coordinator, PRIMES);
}

fn complaint(address: &str) -> String {
    refusal(run(program("coordinator")).args([address, N]))
}

#[test]
fn no_worker_listens() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("socket");
    drop(std::os::unix::net::UnixListener::bind(&path).unwrap());
    let address = format!("unix:{}", path.display());
    assert_eq!(
        complaint(&address),
        format!("coordinator: {address}: Connection refused\n")
    );
}

#[test]
#[ignore = "needs nats-server"]
fn no_worker_or_a_wrong_password_at_a_broker() {
    let broker = Broker::start("authorization { user: me, password: right }");
    for (password, cause) in [
        ("right", "nothing called `primes` is offered there"),
        (
            "wrong",
            "the broker has refused the credentials (authorization violation)",
        ),
    ] {
        let said = complaint(&broker.address().replace("//", &format!("//me:{password}@")));
        assert_eq!(
            said,
            format!("coordinator: {}: {cause}\n", broker.address())
        );
    }
}
