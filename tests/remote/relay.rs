//! Stands between two programs, delays what they say, and overhears it.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::{Duration, Instant};

/// Each piece in its order, and whether the caller said it.
pub type Overheard = Arc<Mutex<Vec<(bool, Vec<u8>)>>>;

/// It goes on until the tests end, in the network namespace of the thread that starts it.
pub fn start(listener: TcpListener, target: &str, delay: Duration) -> Overheard {
    let (target, overheard) = (
        target.split_once("://").unwrap().1.to_owned(),
        Overheard::default(),
    );
    let result = Arc::clone(&overheard);
    thread::spawn(move || {
        for near in listener.incoming().flatten() {
            if let Ok(far) = TcpStream::connect(&target) {
                pass(&near, &far, true, delay, Arc::clone(&overheard));
                pass(&far, &near, false, delay, Arc::clone(&overheard));
            }
        }
    });
    result
}

fn pass(from: &TcpStream, to: &TcpStream, is_caller: bool, delay: Duration, overheard: Overheard) {
    let [mut from, mut to] = [from, to].map(|it| it.try_clone().unwrap());
    let (sender, pieces) = mpsc::channel();
    thread::spawn(move || {
        let mut buffer = [0; 16384];
        while let Ok(count @ 1..) = from.read(&mut buffer) {
            overheard
                .lock()
                .unwrap()
                .push((is_caller, buffer[..count].to_vec()));
            let _ = sender.send((Instant::now() + delay, buffer[..count].to_vec()));
        }
    });
    thread::spawn(move || {
        to.set_nodelay(true)?;
        for (due, bytes) in pieces {
            thread::sleep(due.saturating_duration_since(Instant::now()));
            to.write_all(&bytes)?;
        }
        to.shutdown(Shutdown::Write)
    });
}
