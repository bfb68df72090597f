//! Couriers: the processes that move words between a proxy and its port.

use super::Bridges;
use super::ports::PortId;
use super::travel::Departure;
use crate::abi::{CONGESTED, Cargo, INLINE_WORDS, LOST, PROXY};
use crate::channel::{End, Item};
use crate::failure::Cause;
use crate::task::Process;
use std::time::Instant;

/// A courier's one variable is its proxy, or this once its bridge is gone.
const DISMISSED: u64 = 0;

/// `None` once the courier has been dismissed.
fn proxy_of(courier: Process) -> Option<End> {
    let word = courier.variables()[0].get();
    // SAFETY: a proxy lives until its courier is dismissed.
    (word != DISMISSED).then(|| unsafe { End::from_word(word) })
}

impl Bridges {
    pub fn is_courier(&self, process: Process) -> bool {
        std::ptr::eq(process.resumption(), self.courier)
    }

    /// Whether it is a courier or an usher. Those never move, and take no time.
    pub fn is_helper(&self, process: Process) -> bool {
        self.is_courier(process) || self.is_usher(process)
    }

    pub fn run_helper(&self, process: Process) {
        match self.is_courier(process) {
            true => self.run_courier(process),
            false => self.run_usher(process),
        }
    }

    /// Makes an end the proxy for a port of this worker. Its courier is the next to run.
    pub(super) fn build_bridge(&self, proxy: End, port: PortId) {
        let courier = Process::new(self, self.courier);
        courier.variables()[0].set(proxy.to_word());
        proxy.set(PROXY, true);
        proxy.waiter.set(None);
        self.couriers.borrow_mut().insert(port, courier);
        self.ports.borrow_mut().insert(proxy, port);
        self.push_ready(courier);
    }

    /// Makes a proxy a plain end again, and returns its port.
    pub(super) fn remove_bridge(&self, proxy: End) -> PortId {
        let port = self
            .ports
            .borrow_mut()
            .remove(&proxy)
            .expect("a proxy has a port");
        let courier = self
            .couriers
            .borrow_mut()
            .remove(&port)
            .expect("a port has a courier");
        proxy.set(PROXY, false);
        proxy.waiter.set(None);
        // The courier may be in a queue, so it frees itself when its turn comes.
        courier.variables()[0].set(DISMISSED);
        if courier.is_waiting() {
            self.push_ready(courier);
        }
        port
    }

    /// Takes in the processes and the words that other threads have sent here.
    pub fn read_mail(&self) {
        let mail = self.exchange.take_mail(self.id());
        for chime in mail.chimes {
            self.meter.count_crossing(1);
            chime.ring(Some(self));
        }
        for port in mail.news {
            let courier = self.couriers.borrow().get(&port).copied();
            if let Some(courier) = courier.filter(|courier| courier.is_waiting()) {
                self.run_courier(courier);
            }
        }
        mail.arrivals
            .into_iter()
            .rev()
            .for_each(|task| self.welcome(task));
    }

    /// Runs the couriers on top of the ready stack, which cannot wait for a function to return.
    pub(super) fn run_ready_couriers(&self) {
        while let Some(process) = self.pop_ready() {
            if !self.is_helper(process) {
                return self.push_ready(process);
            }
            self.run_helper(process);
        }
    }

    /// Does whatever the state of a bridge calls for. Running it needlessly does no harm.
    pub fn run_courier(&self, courier: Process) {
        courier.set_waiting(false);
        let Some(proxy) = proxy_of(courier) else {
            // SAFETY: `remove_bridge` removed every other reference to the frame.
            return unsafe { courier.free(self) };
        };
        let start = Instant::now();
        let port = self.ports.borrow()[&proxy];
        courier.set_waiting(true);
        proxy.waiter.set(Some(courier.0));
        match proxy.peer() {
            None => self.close_bridge(proxy, port),
            Some(other) if other.has(PROXY) => self.join_bridges(proxy, other),
            Some(local) => self.carry(courier, proxy, port, local),
        }
        self.count_overhead(start.elapsed());
    }

    fn carry(&self, courier: Process, proxy: End, port: PortId, local: End) {
        let exchange = self.exchange;
        let allowance = proxy.allowance();
        let room = local
            .room_granted()
            .max(local.allowance().saturating_sub(local.len()));
        let mut loss = None;
        let (may_send, incoming, more, far) = exchange.with_ports(|ports| {
            // A loss must not wait for room, which its reader might never make.
            let may_send = proxy.has(LOST) || ports.ask_for_room(port, allowance);
            loss = ports.take_loss(port);
            let incoming = ports.receive(port, loss.as_ref().map_or(room, |_| usize::MAX));
            self.meter.count_objects(ports.take_object_count(port));
            (
                may_send,
                incoming,
                ports.has_unread(port),
                ports.peer(port).map(|far| (far, ports.owner(far))),
            )
        });
        self.deliver(incoming, loss, local);
        match far {
            Some((far, Some(owner))) if owner == self.id() => return self.dissolve(proxy, far),
            None if !more => return self.close_bridge(proxy, port),
            _ => {}
        }
        if may_send {
            let words = proxy.len();
            self.send_off(proxy, port);
            self.relieve(proxy);
            if words > 0 {
                self.hurry_next_if_rare(proxy, words);
            }
        } else {
            proxy.set(CONGESTED, true);
        }
        if more {
            self.park(local, courier);
        }
    }

    fn send_off(&self, proxy: End, port: PortId) {
        if !proxy.is_empty() || proxy.has(LOST) {
            let mut departure = Departure::new(self);
            departure.send(
                port,
                std::iter::from_fn(|| proxy.pop()).collect(),
                self.take_loss(proxy),
            );
            departure.leave();
        }
    }

    fn deliver(&self, items: Vec<Item>, loss: Option<Cause>, end: End) {
        if !items.is_empty() {
            self.meter.count_crossing(items.len());
            let unpack = |(cargo, word): Item| match cargo {
                Cargo::End => (cargo, self.import(word as PortId).to_word()),
                // SAFETY: a departure left it as it was or flattened it, and it is delivered once.
                Cargo::Value => (cargo, unsafe { self.rebuild(word) }),
                Cargo::Word => (cargo, word),
            };
            end.extend(self, items.into_iter().map(unpack));
            if end.len() > INLINE_WORDS {
                self.weigh_messages(end);
            }
            self.notify(end);
        }
        loss.into_iter().for_each(|cause| self.lose(end, cause));
    }

    /// One of the two ends has been closed.
    fn close_bridge(&self, proxy: End, port: PortId) {
        self.send_off(proxy, port);
        self.remove_bridge(proxy);
        self.exchange.with_ports(|ports| ports.close(port));
        if let Some(local) = proxy.peer() {
            local.peer.set(None);
            self.notify(local);
        }
        self.discard(proxy);
    }

    /// The channel only passes through this worker.
    fn join_bridges(&self, one: End, other: End) {
        let [first, second] = [one, other].map(|proxy| {
            let port = self.remove_bridge(proxy);
            self.send_off(proxy, port);
            self.discard(proxy);
            port
        });
        self.exchange.with_ports(|ports| ports.join(first, second));
    }

    /// Both ends are on this worker.
    fn dissolve(&self, proxy: End, far: PortId) {
        let other = proxy_of(self.couriers.borrow()[&far]).expect("a port's courier has a proxy");
        for proxy in [proxy, other] {
            let port = self.remove_bridge(proxy);
            let (loss, unread) = self
                .exchange
                .with_ports(|ports| (ports.take_loss(port), ports.close(port)));
            if let Some(local) = proxy.peer() {
                self.deliver(unread, loss, local);
                self.relieve(local);
            }
        }
        self.join(proxy, other);
    }
}
