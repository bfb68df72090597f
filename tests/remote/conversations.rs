//! What honest programs can do, over each carrier.

use std::thread;
use std::time::Duration;

use rustix::process::Signal;
use tempfile::TempDir;

use super::{
    ANY_PORT, Broker, Server, client, command, expect_tour, program, refusal, run, source,
};
use crate::support::{Executable, Live, WORKER_COUNTS, camplc, eventually, read, root};

fn expect_channels(address: &str) {
    let expected = read(source("channels").with_extension("out"));
    for workers in WORKER_COUNTS.map(|it| it.to_string()) {
        for stress in [None, Some("CAMPL_STRESS")] {
            let run = run(program("channels"))
                .arg(address)
                .env("CAMPL_WORKERS", &workers);
            let outcome = stress
                .into_iter()
                .fold(run, |run, name| run.env(name, "1"))
                .finish();
            let outcome = outcome.with_status(0).unwrap();
            assert_eq!(
                outcome.stdout + &outcome.stderr,
                expected,
                "{workers}, {stress:?}"
            );
        }
    }
}

#[test]
fn a_remote_channel_does_what_a_local_one_does() {
    let folder = TempDir::new().unwrap();
    for address in [
        "local",
        ANY_PORT,
        &format!("unix:{}/", folder.path().display()),
    ] {
        expect_channels(address);
    }
}

#[test]
#[ignore = "needs nats-server"]
fn so_does_one_through_a_broker() {
    expect_channels(&Broker::start("").address());
}

#[test]
fn every_kind_of_value_travels() {
    for workers in ["1", "2", "8"] {
        let server = Server::with(
            ANY_PORT,
            &[("CAMPL_WORKERS", workers), ("CAMPL_STRESS", "1")],
        );
        expect_tour(client(&server.address, "tour").env("CAMPL_WORKERS", workers));
        assert_eq!(server.stop(), "");
    }
}

fn expect_large_values(server: Server) {
    let outcome = client(&server.address, "large").finish();
    assert_eq!(
        outcome.with_status(0).unwrap().stdout,
        "(True, Real(NaN))\n"
    );
    let too_long = "a message is longer than 64 MB";
    assert!(refusal(client(&server.address, "oversize")).contains(too_long));
    expect_tour(client(&server.address, "tour"));
    server.stop();
}

#[test]
fn large_values_travel_up_to_the_limit() {
    expect_large_values(Server::start(ANY_PORT));
}

#[test]
#[ignore = "needs nats-server"]
fn large_values_pass_a_broker_of_small_messages() {
    let broker = Broker::start("max_payload: 16KB");
    expect_large_values(Server::start(&broker.address()));
}

/// The client would pile up 400 MB if it could.
fn expect_bounded_memory(server: Server, broker: Option<&Live>) {
    let mut client = Live::start(command(program("client")).args([&server.address, "flood"]));
    thread::sleep(Duration::from_secs(2));
    client.type_line("ask");
    assert_eq!(client.read_line(), "42");
    for live in [&client, &server.live].into_iter().chain(broker) {
        let kilobytes = live.statistic("VmHWM");
        assert!(kilobytes < 64_000, "{kilobytes} KB");
    }
    client.type_line("release");
    assert_eq!(client.read_line(), "released");
    assert!(client.wait().success());
    assert_eq!(server.stop(), "");
}

#[test]
fn a_slow_reader_holds_up_only_its_own_writer() {
    expect_bounded_memory(Server::start(ANY_PORT), None);
}

#[test]
#[ignore = "needs nats-server"]
fn a_slow_reader_does_not_fill_the_broker() {
    let broker = Broker::start("");
    expect_bounded_memory(Server::start(&broker.address()), Some(&broker.live));
}

#[test]
#[ignore = "needs nats-server"]
fn an_offer_comes_back_after_the_broker() {
    let broker = Broker::start("");
    let (server, port) = (Server::start(&broker.address()), broker.port);
    drop(broker);
    thread::sleep(Duration::from_secs(1));
    let _broker = Broker::on_port(port.into(), "");
    let tour = || client(&server.address, "tour");
    eventually("the offer", || tour().finish().with_status(0).ok());
    expect_tour(tour());
    server.stop();
}

#[test]
fn a_list_of_addresses_passes_over_a_program_that_hangs() {
    let servers = [(); 2].map(|()| Server::start(ANY_PORT));
    servers[0].live.signal(Signal::STOP);
    let both = format!("{},{}", servers[0].address, servers[1].address);
    thread::scope(|scope| {
        for _ in 0..12 {
            scope.spawn(|| expect_tour(client(&both, "tour")));
        }
        let said = refusal(client(&servers[0].address, "tour"));
        assert!(said.contains("has been silent for 5 seconds"), "{said}");
    });
}

#[test]
fn bad_addresses_are_explained_without_their_secrets() {
    for (address, expected) in [
        ("127.0.0.1:1", "an address is tcp://HOST:PORT"),
        ("", "an address is tcp://HOST:PORT"),
        (
            "tcp://me:hunter2@127.0.0.1:1",
            "an address is tcp://HOST:PORT",
        ),
        (
            "unix:/absent/socket",
            "unix:/absent/socket: run-time error: No such file",
        ),
        ("nats://me:hunter2@[", "an address is nats://"),
    ] {
        let said = refusal(client(address, "tour"));
        assert!(
            said.contains(expected) && !said.contains("hunter2"),
            "{said}"
        );
    }
}

#[test]
fn only_a_program_with_remote_channels_has_the_carrier() {
    let has_carrier = |path| {
        let bytes = std::fs::read(path).unwrap();
        memchr::memmem::find(&bytes, b"NATS_CREDS").is_some()
    };
    let other = Executable::build(&root().join("examples/wordfreq.campl")).unwrap();
    assert!(has_carrier(program("server")) && !has_carrier(other.path()));
}

#[test]
#[ignore = "needs nats-server"]
fn a_static_program_has_both_carriers() {
    let client = Executable::build_with(camplc().arg("--static"), &source("client")).unwrap();
    let broker = Broker::start("");
    for server in [ANY_PORT, &broker.address()].map(Server::start) {
        expect_tour(run(client.path()).args([&server.address, "tour"]));
    }
}
