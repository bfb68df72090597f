//! Stream sockets, none of which ever blocks. An address is `HOST:PORT` or `unix:PATH`.

use super::leftovers::Leftover;
use super::{Owned, checked};
use socket2::{SockAddr, SockRef, Socket, Type};
use std::io::{self, ErrorKind};
use std::net::{Shutdown, SocketAddr, ToSocketAddrs};
use std::path::Path;
use std::sync::Once;

/// The system lowers it to its own limit.
const BACKLOG: i32 = 65535;

fn invalid(message: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, message)
}

/// Whether it needs no lookup.
pub fn is_literal(address: &str) -> bool {
    address.starts_with("unix:") || address.parse::<SocketAddr>().is_ok()
}

/// The literal addresses that one stands for. This may block.
pub fn resolve(address: &str) -> io::Result<Vec<String>> {
    if is_literal(address) {
        return Ok(vec![address.to_owned()]);
    }
    let (host, port) = address.rsplit_once(':').unwrap_or_default();
    match port.parse::<u16>() {
        _ if host.is_empty() || host.contains(':') => {
            Err(invalid("an address is HOST:PORT, [IPV6]:PORT or unix:PATH"))
        }
        Err(_) => Err(invalid("a port is a number from 0 to 65535")),
        Ok(port) => {
            let found =
                (host, port)
                    .to_socket_addrs()
                    .map_err(|error| match error.raw_os_error() {
                        None => io::Error::new(ErrorKind::NotFound, error),
                        Some(_) => error,
                    });
            Ok(found?.map(|it| it.to_string()).collect())
        }
    }
}

fn socket_for(literal: &str) -> io::Result<(Socket, SockAddr)> {
    static RAISED: Once = Once::new();
    RAISED.call_once(allow_most_descriptors);
    let address = match literal.strip_prefix("unix:") {
        Some("") => return Err(invalid("the path of the socket is missing")),
        Some(path) => SockAddr::unix(path)?,
        None => literal
            .parse::<SocketAddr>()
            .map_err(io::Error::other)?
            .into(),
    };
    let socket = Socket::new(address.domain(), Type::STREAM.nonblocking(), None)?;
    if !address.is_unix() {
        // Each write is one that the program has asked for. Accepted sockets inherit this.
        socket.set_tcp_nodelay(true)?;
    }
    Ok((socket, address))
}

/// The usual limit of 1,024 is there only for programs that use `select`.
fn allow_most_descriptors() {
    let mut limit = libc::rlimit {
        rlim_cur: 0,
        rlim_max: 0,
    };
    // SAFETY: the pointers are to a live limit. If either call fails, the limit stays.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit) == 0 {
            limit.rlim_cur = limit.rlim_max;
            libc::setrlimit(libc::RLIMIT_NOFILE, &limit);
        }
    }
}

fn spell(address: &SockAddr) -> String {
    match address.as_socket() {
        Some(address) => address.to_string(),
        None => format!(
            "unix:{}",
            address.as_pathname().unwrap_or(Path::new("")).display()
        ),
    }
}

pub struct Listener {
    pub socket: Owned,
    pub address: String,
    /// Of the file that it has made.
    _removal: Option<Leftover>,
}

impl Listener {
    pub fn new(literal: &str) -> io::Result<Listener> {
        let (socket, address) = socket_for(literal)?;
        socket.set_reuse_address(true)?;
        socket.bind(&address)?;
        let path = address.as_pathname().map(std::path::absolute).transpose()?;
        let address = spell(&socket.local_addr()?);
        let listener = Listener {
            socket: Owned::new(socket),
            address,
            _removal: path.map(Leftover::file),
        };
        SockRef::from(&listener.socket.fd).listen(BACKLOG)?;
        Ok(listener)
    }

    /// A connection, and the address of its other side.
    pub fn accept(&self) -> io::Result<(Owned, String)> {
        loop {
            match SockRef::from(&self.socket.fd).accept4(libc::SOCK_CLOEXEC | libc::SOCK_NONBLOCK) {
                Err(error) if error.kind() == ErrorKind::ConnectionAborted => {}
                accepted => {
                    return accepted.map(|(socket, peer)| (Owned::new(socket), spell(&peer)));
                }
            }
        }
    }
}

/// Once the socket can be written to, [`connection_error`] tells how it went.
pub fn start_connecting(literal: &str) -> io::Result<Owned> {
    let (socket, address) = socket_for(literal)?;
    match socket.connect(&address) {
        Err(error) if error.kind() == ErrorKind::WouldBlock => {
            Err(ErrorKind::ConnectionRefused.into())
        }
        Err(error) if error.raw_os_error() != Some(libc::EINPROGRESS) => Err(error),
        _ => Ok(Owned::new(socket)),
    }
}

/// It "would block" if the connection is still being made.
pub fn connection_error(socket: &Owned) -> io::Result<()> {
    let socket = SockRef::from(&socket.fd);
    match socket.take_error()? {
        Some(error) => Err(error),
        None if socket.peer_addr().is_ok() => Ok(()),
        None => socket
            .take_error()?
            .map_or(Err(ErrorKind::WouldBlock.into()), Err),
    }
}

/// Unlike a write, it raises no signal if the other side has gone.
pub fn send(socket: &Owned, bytes: &[u8]) -> io::Result<usize> {
    // SAFETY: the pointer and length are those of a live slice.
    checked(unsafe {
        libc::send(
            socket.fd().0,
            bytes.as_ptr().cast(),
            bytes.len(),
            libc::MSG_NOSIGNAL,
        )
    })
}

pub fn finish_writing(socket: &Owned) -> io::Result<()> {
    SockRef::from(&socket.fd).shutdown(Shutdown::Write)
}

pub fn hang_up(socket: &Owned) {
    // The other side may have done so already.
    let _ = SockRef::from(&socket.fd).shutdown(Shutdown::Both);
}
