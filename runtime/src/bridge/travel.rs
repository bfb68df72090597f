//! Cutting messages and processes loose from one worker, and settling them on another.

use super::Bridges;
use super::delay::Delay;
use super::ports::{PortId, WorkerId};
use crate::abi::{Cargo, GUARDED, PROXY};
use crate::channel::{End, Item, Pool};
use crate::failure::Cause;
use crate::heap::{Handover, MAX_FLAT_OBJECTS, Value};
use crate::task::{Process, Task};
use std::cell::Cell;

/// Marks the address of the ports of a pool. No port has so high a number.
const PACKED_POOL: u64 = 1 << 63;

/// Words that leave a worker together. A word may be an end with more words waiting at it, and so
/// on to any depth; all are published in one step, so no reader sees an end before its backlog.
pub(super) struct Departure<'a> {
    worker: &'a Bridges,
    parcels: Vec<Parcel>,
    handover: Handover,
    /// How many more objects it may write out flat.
    budget: usize,
    /// The processes that leave, and where to.
    travellers: Option<(WorkerId, Vec<Process>)>,
}

struct Parcel {
    port: PortId,
    items: Vec<Item>,
    /// The words were waiting at the port's own end, which leaves too. Otherwise they are for its peer.
    unread: bool,
    loss: Option<Cause>,
    is_guarded: bool,
}

impl<'a> Departure<'a> {
    pub fn new(worker: &'a Bridges) -> Self {
        Departure {
            worker,
            parcels: Vec::new(),
            handover: Handover::default(),
            budget: worker.flat_budget(),
            travellers: None,
        }
    }

    pub fn send(&mut self, port: PortId, items: Vec<Item>, loss: Option<Cause>) {
        self.parcels.push(Parcel {
            port,
            items,
            unread: false,
            loss,
            is_guarded: false,
        });
    }

    /// The word that an end or a pool travels as.
    fn pack(&mut self, end: End) -> u64 {
        let Some(pool) = Pool::of(end) else {
            return self.export(end) as u64;
        };
        let members = self.worker.dissolve_pool(pool).into_iter();
        let ports: Box<Vec<PortId>> = Box::new(members.map(|end| self.export(end)).collect());
        Box::into_raw(ports).expose_provenance() as u64 | PACKED_POOL
    }

    /// Turns an end into a port. If its peer stays, the end itself becomes the peer's proxy.
    fn export(&mut self, end: End) -> PortId {
        let worker = self.worker;
        let items = end.take_all(worker);
        let (loss, is_guarded) = (worker.take_loss(end), end.has(GUARDED));
        end.set(GUARDED, false);
        worker.relieve(end);
        let port = match end.peer() {
            Some(proxy) if proxy.has(PROXY) => {
                let port = worker.remove_bridge(proxy);
                self.send(port, proxy.take_all(worker), worker.take_loss(proxy));
                worker.discard(proxy);
                worker.discard(end);
                port
            }
            _ => {
                let (port, near) = worker.exchange.with_ports(|ports| {
                    let (port, near) = ports.open();
                    ports.adopt(near, worker.id());
                    (port, near)
                });
                worker.build_bridge(end, near);
                port
            }
        };
        self.parcels.push(Parcel {
            port,
            items,
            unread: true,
            loss,
            is_guarded,
        });
        port
    }

    pub fn leave(mut self) {
        let mut packed = Vec::new();
        while let Some(mut parcel) = self.parcels.pop() {
            for (cargo, word) in &mut parcel.items {
                match cargo {
                    Cargo::Word => {}
                    Cargo::Value => {
                        let keep = |slot: &Cell<u64>| {
                            // SAFETY: `flatten` gives only slots that hold values.
                            self.handover.add(unsafe { Value::from_word(slot.get()) })
                        };
                        // SAFETY: the writer marked the word as a value, and the queue owned it.
                        unsafe {
                            self.worker
                                .flatten(Cell::from_mut(word), &mut self.budget, keep)
                        }
                    }
                    // SAFETY: the writer marked the word as an end, and the queue owned it.
                    Cargo::End => *word = self.export(unsafe { End::from_word(*word) }) as u64,
                }
            }
            packed.push(parcel);
        }
        let Departure {
            worker,
            mut handover,
            travellers,
            budget,
            ..
        } = self;
        handover.objects += worker.flat_budget() - budget;
        worker
            .meter
            .count_crossing(packed.iter().map(|parcel| parcel.items.len()).sum());
        let is_ready = handover.advance(worker, worker.first_slice, !worker.has_delays());
        let (mut cuts, mut objects) = (Vec::new(), handover.objects);
        worker.exchange.with_ports(|ports| {
            for Parcel {
                port,
                items,
                unread,
                loss,
                is_guarded,
            } in packed
            {
                if unread {
                    // No one has the port before the words or the process that it travels with.
                    ports.disown(port, items, loss, is_guarded);
                    continue;
                }
                ports.count_objects(port, std::mem::take(&mut objects));
                if !is_ready && !items.is_empty() {
                    cuts.extend(ports.cut(port));
                }
                ports.send(port, items);
                ports.send_loss(port, loss);
            }
        });
        let delay = Delay {
            handover,
            cuts,
            travellers,
            _stub: None,
        };
        match is_ready {
            true => worker.end_delay(delay),
            false => worker.delays.borrow_mut().push_back(delay),
        }
    }
}

impl Bridges {
    fn flat_budget(&self) -> usize {
        self.first_slice.min(MAX_FLAT_OBJECTS)
    }

    /// A new end for a port. Its courier brings what waits there.
    pub(super) fn import(&self, port: PortId) -> End {
        let (end, proxy) = self.open();
        let is_guarded = self
            .exchange
            .with_ports(|ports| ports.adopt(port, self.id()));
        end.set(GUARDED, is_guarded);
        self.build_bridge(proxy, port);
        end
    }

    fn unpack(&self, word: u64) -> End {
        if word & PACKED_POOL == 0 {
            return self.import(word as PortId);
        }
        let address = std::ptr::with_exposed_provenance_mut((word & !PACKED_POOL) as usize);
        // SAFETY: `pack` has made the word of this box, and a process arrives once.
        let ports: Box<Vec<PortId>> = unsafe { Box::from_raw(address) };
        let pool = self.new_pool();
        ports
            .into_iter()
            .for_each(|port| self.add_to_pool(self.import(port), pool));
        pool.as_end()
    }

    /// Sends processes that are in no queue to another worker. One that was waiting looks at its
    /// channels again when it arrives.
    pub fn send_away(&self, processes: Vec<Process>, destination: WorkerId) {
        let mut departure = Departure::new(self);
        for process in &processes {
            for (end, variable) in process.ends().zip(process.end_variables()) {
                variable.set(departure.pack(end));
            }
        }
        let (counting, others): (Vec<&Process>, Vec<_>) = processes
            .iter()
            .partition(|process| process.counts_each_value_once());
        let values = others.into_iter().flat_map(Process::values);
        values.for_each(|value| departure.handover.add(value));
        let mut slots = Vec::new();
        for slot in counting.into_iter().flat_map(Process::value_variables) {
            // SAFETY: these frames hold one count in each such variable.
            unsafe { self.flatten(slot, &mut departure.budget, |kept| slots.push(kept)) };
        }
        // SAFETY: so does each slot that is kept, and they arrive together.
        unsafe { departure.handover.add_copies(self, slots.into_iter()) };
        departure.travellers = Some((destination, processes));
        departure.leave();
        self.run_ready_couriers();
    }

    /// What arrives has waited long enough, and runs next.
    pub(super) fn welcome(&self, task: Task) {
        let Task::Process(process) = task else {
            return self.queue.push_front(task);
        };
        self.push_ready(process);
        for variable in process.end_variables() {
            variable.set(self.unpack(variable.get()).to_word());
        }
        for variable in process.value_variables() {
            // SAFETY: `send_away` left it as it was, or flattened it.
            variable.set(unsafe { self.rebuild(variable.get()) });
        }
        self.meter.count_crossing(process.end_variables().len());
    }
}
