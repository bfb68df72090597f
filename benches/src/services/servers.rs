//! `webserver` under `wrk`, and `kvserver` under `redis-benchmark`.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use super::{Reading, Side, Trial};
use crate::Result;
use crate::contender::succeed;

const FILES: [(&str, usize); 2] = [("4 KB", 4 << 10), ("1 MB", 1 << 20)];
/// Without `-r`, all requests are for one key.
const LOADS: [(&str, u32); 3] = [
    ("-P 1", 100_000),
    ("-P 16", 1_000_000),
    ("-P 16 -r 100000", 1_000_000),
];

/// Killed when dropped.
struct Server {
    child: Child,
    port: String,
}

impl Server {
    /// Adds a free port to the command, and then the other arguments.
    fn start(command: &mut Command, arguments: &[&str]) -> Result<Server> {
        let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
        let port = address.port().to_string();
        command.arg(&port).args(arguments).stdout(Stdio::null());
        let child = command.env_remove("CAMPL_WORKERS").spawn();
        let child = child.map_err(|error| format!("cannot start {command:?}: {error}"))?;
        let mut server = Server { child, port };
        for _ in 0..100 {
            thread::sleep(Duration::from_millis(100));
            if server.child.try_wait()?.is_none() && TcpStream::connect(address).is_ok() {
                return Ok(server);
            }
        }
        Err(format!("{command:?} does not listen").into())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

pub fn web_trial<'a>(
    ours: PathBuf,
    go: &'a Path,
    folder: &'a Path,
    is_small: bool,
) -> Result<Trial<'a>> {
    for (_, size) in FILES {
        fs::write(folder.join(format!("{size}.txt")), vec![b'x'; size])?;
    }
    Ok(Box::new(move |side| {
        let server = match side {
            Side::Camplc => Server::start(Command::new(&ours).current_dir(folder), &["."]),
            Side::Peer => Server::start(
                Command::new(go).current_dir(folder).arg("webserver"),
                &["."],
            ),
        }?;
        let mut readings = Vec::new();
        for (label, size) in FILES {
            let mut wrk = Command::new("wrk");
            wrk.args([
                "-t1",
                "-c64",
                "--latency",
                if is_small { "-d1s" } else { "-d3s" },
            ]);
            wrk.arg(format!("http://127.0.0.1:{}/{size}.txt", server.port));
            let report = String::from_utf8(succeed(&mut wrk)?)?;
            let (rate, delay) = read_wrk(&report).ok_or(format!("`wrk` said: {report}"))?;
            readings.push(Reading {
                name: format!("`webserver`, {label}: thousand requests a second"),
                value: rate / 1000.0,
                more_is_better: true,
            });
            readings.push(Reading {
                name: format!("`webserver`, {label}: 99th percentile in ms"),
                value: delay,
                more_is_better: false,
            });
        }
        Ok(readings)
    }))
}

/// The requests a second and the 99th percentile in milliseconds, unless any request has failed.
fn read_wrk(report: &str) -> Option<(f64, f64)> {
    if report.contains("Socket errors") || report.contains("Non-2xx") {
        return None;
    }
    let after = |label| report.lines().find_map(|it| it.trim().strip_prefix(label));
    let delay = after("99%")?.trim();
    let units = [("us", 0.001), ("ms", 1.0), ("s", 1000.0)];
    let mut readings = units.into_iter();
    let delay = readings
        .find_map(|(unit, scale)| Some(delay.strip_suffix(unit)?.parse::<f64>().ok()? * scale));
    Some((after("Requests/sec:")?.trim().parse().ok()?, delay?))
}

pub fn store_trial(ours: PathBuf, folder: &Path, is_small: bool) -> Trial<'_> {
    Box::new(move |side| {
        let server = match side {
            Side::Camplc => Server::start(&mut Command::new(&ours), &[]),
            Side::Peer => Server::start(
                Command::new("redis-server")
                    .current_dir(folder)
                    .arg("--port"),
                &["--bind", "127.0.0.1", "--save", ""],
            ),
        }?;
        let mut readings = Vec::new();
        for (load, requests) in LOADS {
            let requests = if is_small { requests / 50 } else { requests };
            let port = &server.port;
            let options =
                format!("-h 127.0.0.1 -p {port} -t set,get,incr --csv {load} -n {requests}");
            let report = succeed(Command::new("redis-benchmark").args(options.split(' ')))?;
            for line in String::from_utf8(report)?.lines().skip(1) {
                let cells = Vec::from_iter(line.split(',').map(|it| it.trim_matches('"')));
                readings.push(Reading {
                    name: format!("`kvserver`, `{} {load}`: thousand a second", cells[0]),
                    value: cells[1].parse::<f64>()? / 1000.0,
                    more_is_better: true,
                });
            }
        }
        Ok(readings)
    })
}
