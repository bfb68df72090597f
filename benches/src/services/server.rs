//! A program that runs while another is measured.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use crate::Result;

/// Killed when dropped.
pub struct Background(Child);

impl Background {
    pub fn start(command: &mut Command) -> Result<Background> {
        let child = command.stdout(Stdio::null()).spawn();
        Ok(Background(child.map_err(|error| {
            format!("cannot start {command:?}: {error}")
        })?))
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub struct Server {
    _program: Background,
    pub port: String,
}

impl Server {
    /// Adds a free port to the command, and then the other arguments.
    pub fn start(command: &mut Command, arguments: &[&str]) -> Result<Server> {
        Server::on_free_port(|port| {
            command
                .arg(port)
                .args(arguments)
                .env_remove("CAMPL_WORKERS")
        })
    }

    pub fn on_free_port<'a>(command: impl FnOnce(&str) -> &'a mut Command) -> Result<Server> {
        let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
        let port = address.port().to_string();
        let command = command(&port);
        let mut program = Background::start(command)?;
        for _ in 0..100 {
            thread::sleep(Duration::from_millis(100));
            if program.0.try_wait()?.is_none() && TcpStream::connect(address).is_ok() {
                return Ok(Server {
                    _program: program,
                    port,
                });
            }
        }
        Err(format!("{command:?} does not listen").into())
    }
}
