//! Channels between programs over loopback, beside C, distributed Erlang and NATS's own requests.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use super::server::{Background, Server};
use super::{Reading, Side, Trial, build, table};
use crate::contender::{Workshop, cargo_build, succeed};
use crate::{Result, in_benches};

/// For a program to subscribe, which cannot be seen from outside.
const SETTLING: Duration = Duration::from_millis(500);

/// What a caller sends.
#[derive(Clone, Copy)]
struct Load {
    mode: &'static str,
    count: u64,
}

impl Load {
    /// Runs a caller, which prints a sum and its microseconds. Gives those for each message.
    fn run(self, caller: &mut Command) -> Result<f64> {
        let said = String::from_utf8(succeed(caller.arg(self.mode).arg(self.count.to_string()))?)?;
        let sum = format!("{} ", self.count * (self.count + 1) / 2);
        let time = said
            .strip_prefix(&sum)
            .ok_or(format!("a wrong answer: {said}"))?;
        Ok(time.trim().parse::<f64>()? / self.count as f64)
    }
}

fn trial<'a>(name: &'a str, run: impl Fn(Side) -> Result<f64> + 'a) -> Trial<'a> {
    Box::new(move |side| {
        let (name, value) = (name.to_owned(), run(side)?);
        Ok(vec![Reading {
            name,
            value,
            more_is_better: false,
        }])
    })
}

/// The small sizes leave out NATS's own client, which takes minutes to build.
pub fn measure(workshop: &Workshop, rounds: u32, is_small: bool) -> Result<String> {
    let folder = workshop.folder();
    let echo = &build(workshop, "remote/echo")?;
    let worker = &build(workshop, "../examples/cluster/worker")?;
    let coordinator = &build(workshop, "../examples/cluster/coordinator")?;
    let c = &folder.join("echo-c");
    succeed(
        Command::new("cc")
            .args(["-O2", "-o"])
            .arg(c)
            .arg(in_benches("peers/c/echo.c")),
    )?;
    succeed(
        Command::new("erlc")
            .current_dir(folder)
            .arg(in_benches("peers/erlang/echo.erl")),
    )?;

    let load = |mode, count| Load {
        mode,
        count: if is_small { count / 100 } else { count },
    };
    let (ping, stream) = (load("ping", 30_000), load("stream", 3_000_000));
    let beside_erlang = |load, side| match side {
        Side::Camplc => direct(echo, load),
        Side::Peer => erlang(folder, load),
    };
    let primes = if is_small {
        ("10000000", "664579")
    } else {
        ("4000000000", "189961812")
    };
    let count = |has_broker, side| {
        let workers = if matches!(side, Side::Camplc) { 2 } else { 1 };
        cluster([worker, coordinator], has_broker, workers, primes)
    };
    let mut trials = vec![
        trial("Round trip over TCP, beside C: µs", |side| match side {
            Side::Camplc => direct(echo, ping),
            Side::Peer => {
                ping.run(Command::new(c).arg(&Server::start(&mut Command::new(c), &[])?.port))
            }
        }),
        trial("Round trip over TCP, beside Erlang: µs", |side| {
            beside_erlang(ping, side)
        }),
        trial("Message of a stream, beside Erlang: ns", |side| {
            Ok(1000.0 * beside_erlang(stream, side)?)
        }),
        trial("Two workers over TCP, beside one: ms", |side| {
            count(false, side)
        }),
        trial("Two workers through NATS, beside one: ms", |side| {
            count(true, side)
        }),
    ];
    if !is_small {
        let peer = cargo_build("..", "nats-peer", "../target")?;
        trials.push(trial(
            "Round trip through NATS, beside its own: µs",
            move |side| {
                let program = if matches!(side, Side::Camplc) {
                    echo
                } else {
                    &peer
                };
                let (_broker, address) = broker()?;
                let _server = Background::start(Command::new(program).arg(&address))?;
                thread::sleep(SETTLING);
                load("ping", 10_000).run(Command::new(program).arg(&address))
            },
        ));
    }
    table(&trials, rounds)
}

fn listening(program: &mut Command) -> Result<(Server, String)> {
    let address = |port: &str| format!("tcp://127.0.0.1:{port}");
    let server = Server::on_free_port(|port| program.arg(address(port)))?;
    let address = address(&server.port);
    Ok((server, address))
}

fn broker() -> Result<(Server, String)> {
    let mut command = Command::new("nats-server");
    let server = Server::start(
        command.stderr(Stdio::null()).arg("--port"),
        &["--addr", "127.0.0.1"],
    )?;
    let address = format!("nats://127.0.0.1:{}", server.port);
    Ok((server, address))
}

fn direct(echo: &Path, load: Load) -> Result<f64> {
    let (_server, address) = listening(&mut Command::new(echo))?;
    load.run(Command::new(echo).arg(address))
}

/// The nodes agree on the port, so they need no `epmd`.
fn erlang(folder: &Path, load: Load) -> Result<f64> {
    let cookie = format!("c{}", RandomState::new().hash_one(0));
    let node = |options: &str| {
        let mut erl = Command::new("erl");
        erl.current_dir(folder)
            .args(["-noinput", "-start_epmd", "false", "-setcookie", &cookie]);
        erl.args(["-kernel", "inet_dist_use_interface", "{127,0,0,1}"]);
        erl.args(options.split(' '));
        erl
    };
    let server = Server::start(
        &mut node("-name server@127.0.0.1 -s echo serve -erl_epmd_port"),
        &[],
    )?;
    thread::sleep(SETTLING);
    let port = &server.port;
    load.run(&mut node(&format!(
        "-name caller@127.0.0.1 -dist_listen false -erl_epmd_port {port} -run echo call"
    )))
}

/// The milliseconds that the coordinator takes, with so many workers of one thread each.
fn cluster(
    [worker, coordinator]: [&Path; 2],
    has_broker: bool,
    workers: usize,
    (n, primes): (&str, &str),
) -> Result<f64> {
    let mut servers = Vec::from_iter(has_broker.then(broker).transpose()?);
    let mut subscribers = Vec::new();
    for _ in 0..workers {
        let mut worker = Command::new(worker);
        worker.env("CAMPL_WORKERS", "1");
        match has_broker {
            true => subscribers.push(Background::start(worker.arg(&servers[0].1))?),
            false => servers.push(listening(&mut worker)?),
        }
    }
    thread::sleep(SETTLING);
    let addresses = Vec::from_iter(servers.iter().map(|(_, address)| &address[..]));
    let start = Instant::now();
    let said = succeed(Command::new(coordinator).args([&addresses.join(","), n]))?;
    match said.trim_ascii() == primes.as_bytes() {
        true => Ok(start.elapsed().as_secs_f64() * 1000.0),
        false => Err("the coordinator's count is wrong".into()),
    }
}
