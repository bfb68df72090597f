//! The channels that cross between workers, as pairs of ports.

use crate::channel::Item;
use crate::failure::Cause;
use slab::Slab;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub type PortId = usize;
pub type WorkerId = usize;

/// A channel end in a message is a port while it travels, and so its word is a [`PortId`].
#[derive(Default)]
struct Port {
    peer: Option<PortId>,
    inbox: VecDeque<Item>,
    /// No one, while the end travels or when it belongs to a [`super::Waker`].
    owner: Option<WorkerId>,
    /// The owner holds words back until the peer's inbox has been read.
    wants_room: bool,
    /// The objects that came with the words of the inbox, as a measure of what they cost.
    objects: usize,
    /// It comes after the inbox.
    loss: Option<Cause>,
    is_guarded: bool,
    /// It is the loose end of a cut, on the side whose words are being handed over.
    is_cut: bool,
    /// For the port of a waker that can be called off: whether it has been.
    called_off: Option<Arc<AtomicBool>>,
}

/// The two loose ends of a channel that has been cut.
pub struct Cut(PortId, PortId);

#[derive(Default)]
pub struct Ports {
    ports: Slab<Port>,
    /// Ports whose owners should look at them.
    pub(super) news: Vec<(WorkerId, PortId)>,
    /// How many wakers have been called off since this was last taken.
    pub(super) wakers_called_off: usize,
    /// Only a sink waits for the other side to close.
    pub announces_closing: bool,
}

impl Ports {
    pub fn len(&self) -> usize {
        self.ports.len()
    }

    pub fn open(&mut self) -> (PortId, PortId) {
        let port = |peer| Port {
            peer,
            ..Port::default()
        };
        let one = self.ports.insert(port(None));
        let other = self.ports.insert(port(Some(one)));
        self.ports[one].peer = Some(other);
        (one, other)
    }

    pub fn peer(&self, port: PortId) -> Option<PortId> {
        self.ports[port].peer
    }

    pub fn owner(&self, port: PortId) -> Option<WorkerId> {
        self.ports[port].owner
    }

    pub fn has_unread(&self, port: PortId) -> bool {
        !self.ports[port].inbox.is_empty()
    }

    /// The new owner must look at the port, since it has heard none of its news.
    /// Returns whether the end that it stands for is guarded.
    pub fn adopt(&mut self, port: PortId, owner: WorkerId) -> bool {
        self.ports[port].owner = Some(owner);
        self.ports[port].is_guarded
    }

    /// Gives up a port, and puts back the words that were taken from it but not read.
    pub fn disown(
        &mut self,
        port: PortId,
        unread: Vec<Item>,
        loss: Option<Cause>,
        is_guarded: bool,
    ) {
        let port = &mut self.ports[port];
        port.loss = loss.or(port.loss.take());
        port.is_guarded = is_guarded;
        port.owner = None;
        port.inbox = unread.into_iter().chain(port.inbox.drain(..)).collect();
    }

    /// Whether the peer has fewer than `allowance` unread words. If not, there is news later.
    /// A cut has no room, or one cut after another could hold up a loss from the far side for ever.
    pub fn ask_for_room(&mut self, port: PortId, allowance: usize) -> bool {
        let peer = self.peer(port).map(|peer| &self.ports[peer]);
        let room = peer.is_none_or(|peer| !peer.is_cut && peer.inbox.len() < allowance);
        self.ports[port].wants_room = !room;
        room
    }

    pub fn send(&mut self, port: PortId, items: impl IntoIterator<Item = Item>) {
        if let Some(peer) = self.peer(port) {
            // An owner that has left words unread comes back for them by itself.
            let was_empty = !self.has_unread(peer);
            self.ports[peer].inbox.extend(items);
            if was_empty && self.has_unread(peer) {
                self.announce(peer);
            }
        }
    }

    pub fn send_loss(&mut self, port: PortId, loss: Option<Cause>) {
        if let Some(peer) = self.peer(port) {
            self.receive_loss(peer, loss);
        }
    }

    fn receive_loss(&mut self, port: PortId, loss: Option<Cause>) {
        match &self.ports[port].called_off {
            _ if loss.is_none() => {}
            Some(called_off) => {
                called_off.store(true, Relaxed);
                self.wakers_called_off += 1;
                self.close(port);
            }
            None => {
                self.ports[port].loss = loss;
                self.announce(port);
            }
        }
    }

    pub fn take_loss(&mut self, port: PortId) -> Option<Cause> {
        self.ports[port].loss.take()
    }

    pub fn allow_calling_off(&mut self, port: PortId) -> Arc<AtomicBool> {
        Arc::clone(self.ports[port].called_off.insert(Arc::default()))
    }

    pub fn count_objects(&mut self, port: PortId, objects: usize) {
        if let Some(peer) = self.peer(port) {
            self.ports[peer].objects += objects;
        }
    }

    pub fn take_object_count(&mut self, port: PortId) -> usize {
        std::mem::take(&mut self.ports[port].objects)
    }

    pub fn receive(&mut self, port: PortId, most: usize) -> Vec<Item> {
        let inbox = &mut self.ports[port].inbox;
        let items: Vec<Item> = inbox.drain(..most.min(inbox.len())).collect();
        if let Some(peer) = self.peer(port).filter(|_| !items.is_empty())
            && std::mem::take(&mut self.ports[peer].wants_room)
        {
            self.announce(peer);
        }
        items
    }

    /// Removes a port, and returns what was still unread at it.
    pub fn close(&mut self, port: PortId) -> Vec<Item> {
        let port = self.ports.remove(port);
        if let Some(peer) = port.peer {
            self.ports[peer].peer = None;
            if self.announces_closing {
                self.announce(peer);
            }
        }
        port.inbox.into()
    }

    /// Connects the peers of two ports to each other, and removes both.
    pub fn join(&mut self, one: PortId, other: PortId) {
        let (one, other) = (self.ports.remove(one), self.ports.remove(other));
        for (inbox, loss, writer, reader) in [
            (one.inbox, one.loss, one.peer, other.peer),
            (other.inbox, other.loss, other.peer, one.peer),
        ] {
            if let Some(reader) = reader {
                self.ports[reader].peer = writer;
                self.ports[reader].inbox.extend(inbox);
                self.announce(reader);
                self.receive_loss(reader, loss);
            }
        }
    }

    /// Holds up all that is sent from now on, either way, on a port's channel.
    pub fn cut(&mut self, port: PortId) -> Option<Cut> {
        let peer = self.peer(port)?;
        let (near, far) = self.open();
        for (one, other) in [(port, near), (peer, far)] {
            self.ports[one].peer = Some(other);
            self.ports[other].peer = Some(one);
        }
        self.ports[near].is_cut = true;
        Some(Cut(near, far))
    }

    pub fn mend(&mut self, Cut(near, far): Cut) {
        self.join(near, far);
    }

    fn announce(&mut self, port: PortId) {
        self.news
            .extend(self.owner(port).map(|owner| (owner, port)));
    }
}
