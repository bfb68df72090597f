//! A NATS server of the test's own.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::support::{Live, eventually};

pub struct Broker {
    pub live: Live,
    pub port: u16,
    folder: TempDir,
}

impl Broker {
    pub fn start(settings: &str) -> Broker {
        Broker::on_port(-1, settings)
    }

    pub fn on_port(port: i32, settings: &str) -> Broker {
        let folder = TempDir::new().unwrap();
        let settings = format!("host: 127.0.0.1\nport: {port}\nlog_file: log\n{settings}");
        fs::write(folder.path().join("settings"), settings).unwrap();
        // Debian has it where only root looks.
        let path = format!("{}:/usr/sbin", std::env::var("PATH").unwrap());
        let mut server = Command::new("nats-server");
        server.env("PATH", path).args(["--config", "settings"]);
        let live = Live::start(server.current_dir(&folder));
        let mut broker = Broker {
            live,
            port: 0,
            folder,
        };
        broker.port = broker.port_for("client");
        broker
    }

    /// Gives them once each has a route to each other.
    pub fn cluster() -> [Broker; 3] {
        let mut routes = Vec::new();
        let brokers = [(); 3].map(|()| {
            let broker = Broker::start(&format!(
                "cluster {{ name: test, host: 127.0.0.1, port: -1, routes: {routes:?} }}"
            ));
            routes.push(format!("nats://127.0.0.1:{}", broker.port_for("route")));
            broker
        });
        let is_joined = |it: &Broker| it.log().matches("Route connection created").count() >= 2;
        eventually("the routes", || brokers.iter().all(is_joined).then_some(()));
        brokers
    }

    pub fn address(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.folder.path().join("log")).unwrap_or_default()
    }

    fn port_for(&self, kind: &str) -> u16 {
        let start = format!("Listening for {kind} connections on 127.0.0.1:");
        eventually("the broker to listen", || {
            self.log()
                .split_once(&start)?
                .1
                .split_once('\n')?
                .0
                .parse()
                .ok()
        })
    }
}
