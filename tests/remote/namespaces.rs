//! Three workers, each in a network namespace with a slow link to the coordinator's. One link is cut.

use std::fs::File;
use std::net::{TcpListener, TcpStream};
use std::os::fd::AsFd;
use std::thread;
use std::time::Duration;

use rustix::thread::{LinkNameSpaceType, move_into_link_name_space};

use super::Broker;
use super::cluster::{coordinator, expect_count, worker};
use super::relay::{self, Overheard};
use crate::support::{eventually, shell};

/// In each direction.
const DELAY: Duration = Duration::from_millis(20);

struct Namespace(String);

impl Namespace {
    fn new(name: &str) -> Namespace {
        let name = format!("camplc-test-{}-{name}", std::process::id());
        ip(&format!("netns add {name}"));
        ip(&format!("-n {name} link set lo up"));
        Namespace(name)
    }

    /// The threads and programs that `action` starts stay inside.
    fn inside<T: Send>(&self, action: impl FnOnce() -> T + Send) -> T {
        let enter = || {
            let file = File::open(format!("/run/netns/{}", self.0)).unwrap();
            move_into_link_name_space(file.as_fd(), Some(LinkNameSpaceType::Network)).unwrap();
            action()
        };
        thread::scope(|scope| scope.spawn(enter).join().unwrap())
    }
}

impl Drop for Namespace {
    fn drop(&mut self) {
        ip(&format!("netns delete {}", self.0));
    }
}

fn ip(arguments: &str) {
    shell(&format!("ip {arguments}"))
        .finish()
        .with_status(0)
        .unwrap();
}

/// The hub is `10.0.i.1` to leaf `i`, which is `10.0.i.2`.
fn star(name: &str) -> (Namespace, [Namespace; 3]) {
    let hub = Namespace::new(name);
    let leaves = [0, 1, 2].map(|i| {
        let leaf = Namespace::new(&format!("{name}{i}"));
        ip(&format!(
            "-n {} link add link{i} type veth peer link{i} netns {}",
            hub.0, leaf.0
        ));
        for (side, host) in [(&hub.0, 1), (&leaf.0, 2)] {
            ip(&format!(
                "-n {side} address add 10.0.{i}.{host}/24 dev link{i}"
            ));
            ip(&format!("-n {side} link set link{i} up"));
        }
        leaf
    });
    (hub, leaves)
}

fn delayed(listener: &str, target: &str) -> Overheard {
    relay::start(TcpListener::bind(listener).unwrap(), target, DELAY)
}

/// Cuts the first leaf's link once a session over it has been opened.
fn count_despite_a_cut(hub: &Namespace, address: &str, victim: &Namespace, link: &Overheard) {
    let coordinator = hub.inside(|| coordinator(address, "200000000"));
    let is_call = |(_, bytes): &(bool, Vec<u8>)| memchr::memmem::find(bytes, b"\tInt").is_some();
    eventually("a session", || {
        link.lock().unwrap().iter().any(is_call).then_some(())
    });
    ip(&format!("-n {} link set link0 down", victim.0));
    expect_count(coordinator, "11078937");
}

#[test]
#[ignore = "needs root and iproute2"]
fn a_link_to_a_listening_worker_is_cut() {
    let (hub, leaves) = star("tcp");
    let workers = [0, 1, 2].map(|i| {
        leaves[i].inside(|| {
            let worker = worker("tcp://127.0.0.1:7001");
            eventually("the worker", || TcpStream::connect("127.0.0.1:7001").ok());
            (
                worker,
                delayed(&format!("10.0.{i}.2:7000"), "tcp://127.0.0.1:7001"),
            )
        })
    });
    let addresses = [0, 1, 2]
        .map(|i| format!("tcp://10.0.{i}.2:7000"))
        .join(",");
    count_despite_a_cut(&hub, &addresses, &leaves[0], &workers[0].1);
}

#[test]
#[ignore = "needs root, iproute2 and nats-server"]
fn a_link_to_the_broker_is_cut() {
    let (hub, leaves) = star("nats");
    let broker = hub.inside(|| Broker::start(""));
    let workers = [0, 1, 2].map(|i| {
        let link = hub.inside(|| delayed(&format!("10.0.{i}.1:7000"), &broker.address()));
        let worker = leaves[i].inside(|| worker(&format!("nats://10.0.{i}.1:7000")));
        let is_offer = |(_, bytes): &(bool, Vec<u8>)| bytes.starts_with(b"SUB campl.primes");
        eventually("the offer", || {
            link.lock().unwrap().iter().any(is_offer).then_some(())
        });
        (worker, link)
    });
    count_despite_a_cut(&hub, &broker.address(), &leaves[0], &workers[0].1);
}
