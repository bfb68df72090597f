//! What any server must outlive.

use std::io::{Read, Write};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit, setrlimit};

use super::{Peer, Server};
use crate::support::{eventually, long_mode};

pub struct Subject {
    pub server: Server,
    pub question: String,
    /// Reads the answer to that, and checks it.
    pub hear: fn(&mut Peer),
    /// Its answer takes megabytes.
    pub large_question: String,
}

impl Subject {
    fn ask(&self, peer: &mut Peer) {
        (self.hear)(peer.send(&self.question));
    }

    /// After each, it must answer, and have closed all that it opened.
    pub fn outlives_everything(&self) {
        let hardships = [
            Self::nonsense,
            Self::a_byte_at_a_time,
            Self::never_reading,
            Self::vanishing,
            Self::no_descriptors,
        ];
        self.server.wait_until_idle();
        let open = self.server.files_and_sockets();
        for hardship in hardships {
            hardship(self);
            self.ask(&mut self.server.connect());
            self.wait_for_descriptors(open);
        }
        self.server.wait_until_idle();
    }

    fn wait_for_descriptors(&self, count: usize) {
        eventually(&format!("{count} descriptors"), || {
            (self.server.files_and_sockets() == count).then_some(())
        });
    }

    /// Noise, and questions with a byte changed or the end cut off.
    fn nonsense(&self) {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..300 {
            let mut bytes = self.question.clone().into_bytes();
            let place = random.usize(..bytes.len());
            match round % 3 {
                0 => bytes = Vec::from_iter((0..round * 100).map(|_| random.u8(..))),
                1 => bytes[place] = random.u8(..),
                _ => bytes.truncate(place),
            }
            // The server may hang up at any point.
            let mut peer = self.server.connect();
            let _ = peer.0.get_mut().write_all(&bytes);
            if let Err(error) = peer.finish().0.read_to_end(&mut Vec::new()) {
                assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset);
            }
        }
    }

    fn a_byte_at_a_time(&self) {
        let (mut slow, mut other) = (self.server.connect(), self.server.connect());
        for byte in self.question.bytes() {
            slow.send([byte]);
            self.ask(&mut other);
        }
        (self.hear)(&mut slow);
    }

    fn never_reading(&self) {
        let before = self.server.kilobytes();
        let mut deaf = self.server.connect();
        deaf.send(self.large_question.repeat(200));
        self.server.wait_until_idle();
        self.ask(&mut self.server.connect());
        let after = self.server.kilobytes();
        assert!(after < before + 40_000, "from {before} to {after} KB");
    }

    fn vanishing(&self) {
        for _ in 0..20 {
            self.server.connect().send(&self.large_question).take(5000);
        }
    }

    fn no_descriptors(&self) {
        let limit_to = |current| {
            let server = Pid::from_raw(self.server.live.id() as i32);
            let limit = Rlimit {
                current,
                ..getrlimit(Resource::Nofile)
            };
            prlimit(server, Resource::Nofile, limit).unwrap().current
        };
        let usual = limit_to(Some(40));
        let mut crowd = Vec::from_iter((0..80).map(|_| self.server.connect()));
        eventually("the descriptors to run out", || {
            self.server.in_proc("fd/39").is_symlink().then_some(())
        });
        let mut last = crowd.pop().unwrap();
        crowd.iter_mut().for_each(|it| _ = it.send(&self.question));
        drop(crowd);
        self.server.wait_until_idle();
        self.ask(&mut last);
        limit_to(usual);
    }

    fn load(&self, time: Duration) {
        let start = Instant::now();
        let client = || {
            while start.elapsed() < time {
                let mut peer = self.server.connect();
                (0..200).for_each(|_| self.ask(&mut peer));
                peer.send(&self.large_question).take(1);
            }
        };
        thread::scope(|scope| (0..8).for_each(|_| _ = scope.spawn(client)));
        self.server.wait_until_idle();
    }

    pub fn is_left_as_it_was_by_load(&self) {
        self.server.wait_until_idle();
        let open = self.server.files_and_sockets();
        self.load(Duration::from_secs(1));
        let before = self.server.kilobytes();
        self.load(Duration::from_secs(if long_mode() { 60 } else { 2 }));
        self.wait_for_descriptors(open);
        let after = self.server.kilobytes();
        println!("from {before} to {after} KB");
        assert!(after < before + 16_000, "from {before} to {after} KB");
    }

    pub fn holds_ten_thousand_idle_connections(&self) {
        let mut limit = getrlimit(Resource::Nofile);
        limit.current = limit.maximum;
        setrlimit(Resource::Nofile, limit).unwrap();
        let mut crowd = Vec::new();
        for _ in 0..10_000 {
            crowd.push(self.server.connect());
            self.ask(crowd.last_mut().unwrap());
        }
        self.server.wait_until_idle();
        let peak = self.server.live.statistic("VmHWM");
        println!("{peak} KB");
        assert!(peak < 50_000, "{peak} KB");
        self.ask(&mut crowd[0]);
    }
}
