//! Channels between programs. Each test starts its own servers and brokers, on ports that the system chooses.

mod broker;
mod cluster;
mod conversations;
mod credentials;
mod hostile;
mod inboxes;
mod namespaces;
mod peer;
mod recorded;
mod relay;
mod types;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex, OnceLock};

use crate::support::{Executable, Live, Run, read, root};
pub use broker::Broker;

pub const ANY_PORT: &str = "tcp://127.0.0.1:0";

fn source(name: &str) -> PathBuf {
    let folder = match name {
        "worker" | "coordinator" => "examples/cluster",
        _ => "tests/remote/programs",
    };
    root().join(folder).join(name).with_extension("campl")
}

/// Builds a program once for all the tests.
fn program(name: &'static str) -> PathBuf {
    static BUILT: Mutex<BTreeMap<&str, Arc<OnceLock<PathBuf>>>> = Mutex::new(BTreeMap::new());
    let cell = Arc::clone(BUILT.lock().unwrap().entry(name).or_default());
    let build = || {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("remote-{name}"));
        // A process of its own writes it, since a file that any of ours has open cannot be run.
        let built = Executable::build(&source(name)).unwrap();
        let install = Run::new("install").arg(built.path()).arg(&path);
        install.finish().with_status(0).unwrap();
        path
    };
    cell.get_or_init(build).clone()
}

/// The variables of every program: leaks are counted, and the user's own broker is none of its business.
pub fn surroundings() -> impl Iterator<Item = (&'static str, &'static str)> {
    let names = [
        "NATS_USER",
        "NATS_PASSWORD",
        "NATS_TOKEN",
        "NATS_CREDS",
        "NATS_CA",
        "NATS_CERT",
    ];
    let emptied = names.map(|name| (name, ""));
    emptied.into_iter().chain([("CAMPL_CHECK_LEAKS", "1")])
}

fn run(program: impl AsRef<Path>) -> Run {
    surroundings().fold(Run::new(program.as_ref()), |run, (name, value)| {
        run.env(name, value)
    })
}

fn command(program: impl AsRef<Path>) -> Command {
    let mut command = Command::new(program.as_ref());
    command.envs(surroundings());
    command
}

fn client(address: &str, task: &str) -> Run {
    run(program("client")).args([address, task])
}

#[track_caller]
fn expect_tour(client: Run) {
    let said = client.finish().with_status(0).unwrap().stdout;
    assert_eq!(said, read(source("client").with_extension("out")));
}

/// Gives what the client says on failing.
#[track_caller]
fn refusal(client: Run) -> String {
    client.finish().with_status(1).unwrap().stderr
}

/// The program that offers a `Desk`.
struct Server {
    live: Live,
    address: String,
}

impl Server {
    fn start(address: &str) -> Server {
        Server::with(address, &[])
    }

    fn with(address: &str, variables: &[(&str, &str)]) -> Server {
        let mut server = command(program("server"));
        let mut live = Live::start(server.arg(address).envs(variables.iter().copied()));
        let address = live.read_line();
        Server { live, address }
    }

    /// It must end, and have nothing left alive. Gives its standard error.
    #[track_caller]
    fn stop(mut self) -> String {
        self.live.close_input();
        let (status, errors) = self.live.finish();
        assert!(status.success(), "{status}: {errors}");
        errors
    }
}
