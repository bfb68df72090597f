//! Servers, each on a port that the system has chosen for it, and their clients.

mod client;
mod hardships;
mod http;
mod kvserver;
mod webserver;

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use crate::support::{Executable, Live, eventually, read};

struct Server {
    live: Live,
    port: u16,
}

impl Server {
    fn start(program: &Executable, arguments: &[&str]) -> Server {
        Server::from(Server::command(program).args(arguments))
    }

    fn command(program: &Executable) -> Command {
        let mut command = super::isolated(program);
        command.envs([("CAMPL_WORKERS", "2"), ("CAMPL_CHECK_LEAKS", "1")]);
        command
    }

    fn from(command: &mut Command) -> Server {
        let live = Live::start(command);
        let mut server = Server { live, port: 0 };
        server.port = eventually("the server to listen", || server.find_port());
        server
    }

    fn in_proc(&self, name: &str) -> PathBuf {
        format!("/proc/{}/{name}", self.live.id()).into()
    }

    /// What each open descriptor leads to.
    fn descriptors(&self) -> Vec<String> {
        let entries = fs::read_dir(self.in_proc("fd")).unwrap().flatten();
        let targets = entries.filter_map(|entry| fs::read_link(entry.path()).ok());
        targets.map(|it| it.display().to_string()).collect()
    }

    /// Without the pollers and their bells, which each worker makes when it first needs them.
    fn files_and_sockets(&self) -> usize {
        let all = self.descriptors();
        all.iter().filter(|it| !it.starts_with("anon_")).count()
    }

    /// Only one on 127.0.0.1 counts.
    fn find_port(&self) -> Option<u16> {
        const LISTENING: &str = "0A";
        let own = self.descriptors();
        read(self.in_proc("net/tcp")).lines().find_map(|line| {
            let fields = Vec::from_iter(line.split_whitespace());
            let port = fields[1].strip_prefix("0100007F:")?;
            (fields[3] == LISTENING && own.contains(&format!("socket:[{}]", fields[9])))
                .then(|| u16::from_str_radix(port, 16).unwrap())
        })
    }

    fn kilobytes(&self) -> u64 {
        self.live.statistic("VmRSS")
    }

    /// Until none of its threads has run for a while, and none is ready to.
    fn wait_until_idle(&self) {
        let activity = || {
            let threads = fs::read_dir(self.in_proc("task")).unwrap().flatten();
            let statuses = threads.flat_map(|it| fs::read_to_string(it.path().join("status")));
            let statuses = String::from_iter(statuses);
            let telling = |line: &&str| line.starts_with("State") || line.contains("ctxt_switches");
            String::from_iter(statuses.lines().filter(telling))
        };
        eventually("the server to be idle", || {
            let before = activity();
            std::thread::sleep(Duration::from_millis(500));
            (before == activity() && !before.contains("running")).then_some(())
        });
    }

    fn connect(&self) -> Peer {
        Peer::new(TcpStream::connect(("127.0.0.1", self.port)).unwrap())
    }
}

/// The test's end of a connection.
struct Peer(BufReader<TcpStream>);

impl Peer {
    fn new(stream: TcpStream) -> Peer {
        let patience = Some(Duration::from_secs(60));
        stream.set_read_timeout(patience).unwrap();
        stream.set_write_timeout(patience).unwrap();
        stream.set_nodelay(true).unwrap();
        Peer(BufReader::with_capacity(1024, stream))
    }

    fn send(&mut self, bytes: impl AsRef<[u8]>) -> &mut Peer {
        self.0.get_mut().write_all(bytes.as_ref()).unwrap();
        self
    }

    fn finish(&mut self) -> &mut Peer {
        // The other side may have hung up already.
        let _ = self.0.get_ref().shutdown(std::net::Shutdown::Write);
        self
    }

    fn take(&mut self, count: usize) -> String {
        let mut bytes = vec![0; count];
        self.0.read_exact(&mut bytes).unwrap();
        String::from_utf8_lossy(&bytes).into()
    }

    #[track_caller]
    fn expect(&mut self, text: &str) -> &mut Peer {
        assert_eq!(self.take(text.len()), text);
        self
    }

    fn rest(&mut self) -> String {
        let mut bytes = Vec::new();
        self.0.read_to_end(&mut bytes).unwrap();
        String::from_utf8_lossy(&bytes).into()
    }

    /// Of an HTTP message, with the empty line.
    fn head(&mut self) -> String {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            assert!(self.0.read_line(&mut head).unwrap() > 0, "only {head:?}");
        }
        head
    }

    /// The status and the body of a response that has a length.
    fn response(&mut self) -> (u16, String) {
        let head = self.head();
        let mut lines = head.lines();
        let length = lines.find_map(|it| it.strip_prefix("Content-Length: "));
        let body = self.take(length.unwrap().parse().unwrap());
        (head[9..12].parse().unwrap(), body)
    }
}

fn get(target: &str) -> String {
    format!("GET {target} HTTP/1.1\r\nHost: test\r\n\r\n")
}
