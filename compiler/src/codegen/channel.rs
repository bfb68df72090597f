//! Sending, receiving and waiting. All of it is inline, and none of it is atomic: see [`End`].

use super::emitter::Emitter;
use super::process::{NEXT, ResumePoint};
use super::translate::Translator;
use super::unit::machine_type;
use crate::abi::{CONGESTED, Cargo, End, HOLDER, Moment, ON_LOAN, Routine, WAITING, WORD};
use crate::cps::{Atom, Repr, Var, atoms};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use std::mem::offset_of;

const PEER: usize = offset_of!(End, peer);
const WAITER: usize = offset_of!(End, waiter);
const BUFFER: usize = offset_of!(End, buffer);
const READ: usize = offset_of!(End, read);
const WRITE: usize = offset_of!(End, write);

fn cargo(repr: Repr) -> Cargo {
    match repr {
        Repr::End => Cargo::End,
        Repr::Pointer => Cargo::Value,
        Repr::Float | Repr::Word => Cargo::Word,
    }
}

impl Emitter<'_, '_> {
    pub fn stop_watching(&mut self, end: Value) {
        self.store_constant(I64, 0, end, WAITER);
    }

    /// The position to write at, and whether `count` words there would pass the end of the buffer.
    fn room(&mut self, end: Value, count: usize) -> (Value, Value) {
        let write = self.load(I32, end, WRITE);
        let limit = self.load(I32, end, offset_of!(End, limit));
        let needed = self.ins().iadd_imm_u(write, count as i64);
        (
            write,
            self.ins().icmp(IntCC::UnsignedGreaterThan, needed, limit),
        )
    }

    /// The position to read at, and whether a word is there.
    pub fn unread(&mut self, end: Value) -> (Value, Value) {
        let (read, write) = (self.load(I32, end, READ), self.load(I32, end, WRITE));
        (read, self.ins().icmp(IntCC::NotEqual, read, write))
    }

    /// The address of a slot, and the address just after its cargo byte.
    fn slot(&mut self, end: Value, position: Value) -> (Value, Value) {
        let (buffer, position) = (
            self.load(I64, end, BUFFER),
            self.ins().uextend(I64, position),
        );
        (
            self.element(buffer, position),
            self.ins().isub(buffer, position),
        )
    }

    fn mark_cargo(&mut self, cargo_end: Value, index: usize, cargo: Cargo) {
        let address = self.ins().iadd_imm_s(cargo_end, -1 - index as i64);
        self.store_constant(I8, cargo as u64, address, 0);
    }

    fn advance(&mut self, end: Value, field: usize, position: Value, count: usize) {
        let position = self.ins().iadd_imm_u(position, count as i64);
        self.store(position, end, field);
    }

    fn wake_waiter(&mut self, end: Value) {
        let (wake, done) = (self.cold_block(), self.block([]));
        let waiter = self.load(I64, end, WAITER);
        self.branch(waiter, wake, done);
        self.enter(wake);
        if self.can_lose() {
            let only_holds = self.ins().band_imm_u(waiter, HOLDER as i64);
            self.leave_if(only_holds, done);
        }
        self.stop_watching(end);
        let state = self.load(I64, waiter, NEXT);
        let is_woken = self.compare(IntCC::NotEqual, state, WAITING as i64);
        self.leave_if(is_woken, done);
        self.push_ready(waiter);
        self.jump(done, &[]);
        self.enter(done);
    }

    /// Leaves a frame at empty ends, whose buffers start again from the beginning.
    fn wait(&mut self, frame: Value, ends: &[Value]) {
        self.store_constant(I64, WAITING as u64, frame, NEXT);
        for &end in ends {
            self.store(frame, end, WAITER);
            let flags = self.load(I8, end, offset_of!(End, flags));
            let is_watched = self.ins().band_imm_u(flags, i64::from(CONGESTED | ON_LOAN));
            self.rarely_if(is_watched, |this| {
                this.call_quietly(Routine::Drained, &[end])
            });
            self.store_constant(I32, 0, end, READ);
            self.store_constant(I32, 0, end, WRITE);
        }
    }
}

impl Translator<'_, '_, '_> {
    pub(super) fn open(&mut self, one: Var, other: Var) {
        let end = self.out.call_runtime(Routine::Open, &[])[0];
        let peer = self.out.load(I64, end, PEER);
        self.define(one, end);
        self.define(other, peer);
    }

    pub(super) fn send(&mut self, end: Atom, words: &[Atom]) {
        // A process that is about to end cannot get far ahead.
        let (peer, write) = match self.suspensions.goes_on(self.here) {
            true => self.wait_for_room(end, words.len()),
            false => self.make_room(end, words.len()),
        };
        let (slot, cargo_end) = self.out.slot(peer, write);
        for (index, &word) in words.iter().enumerate() {
            let (value, cargo) = (self.value(word), cargo(self.function.repr(word)));
            self.out.store(value, slot, index * WORD);
            if cargo != Cargo::Word {
                self.out.mark_cargo(cargo_end, index, cargo);
            }
        }
        self.out.advance(peer, WRITE, write, words.len());
        self.out.wake_waiter(peer);
    }

    fn peer(&mut self, end: Atom) -> Value {
        let end = self.value(end);
        self.out.load(I64, end, PEER)
    }

    fn make_room(&mut self, end: Atom, count: usize) -> (Value, Value) {
        let peer = self.peer(end);
        let (_, is_full) = self.out.room(peer, count);
        self.out.rarely_if(is_full, |out| {
            let count = out.word(count);
            out.call_quietly(Routine::Grow, &[peer, count]);
        });
        (peer, self.out.load(I32, peer, WRITE))
    }

    fn wait_for_room(&mut self, end: Atom, count: usize) -> (Value, Value) {
        let point = self.resume_point();
        self.arrive_at(&point);
        let (full, still_full, done) = (
            self.out.cold_block(),
            self.out.cold_block(),
            self.out.block([I32]),
        );
        let peer = self.peer(end);
        let (write, is_full) = self.out.room(peer, count);
        self.out.branch_with(is_full, (full, &[]), (done, &[write]));

        self.out.enter(full);
        let wanted = self.out.word(count);
        self.out
            .call_quietly(Routine::GrowUnlessAhead, &[peer, wanted]);
        let (write, is_full) = self.out.room(peer, count);
        self.out
            .branch_with(is_full, (still_full, &[]), (done, &[write]));

        self.out.enter(still_full);
        self.stop_if_doomed(&[], Moment::Busy);
        let frame = self.suspend(point);
        self.out.call_quietly(Routine::Park, &[peer, frame]);
        self.run_next_process();
        (peer, self.out.enter(done)[0])
    }

    pub(super) fn receive(&mut self, var: Var, end: Atom) {
        let point = self.resume_point();
        self.arrive_at(&point);
        let (awaited, end) = (end.var(), self.value(end));
        let (ready, empty) = (self.out.block([]), self.out.cold_block());
        let (read, is_ready) = self.out.unread(end);
        self.out.branch(is_ready, ready, empty);

        self.out.enter(empty);
        self.wait(point, awaited.as_slice(), awaited.as_slice(), &[]);

        self.out.enter(ready);
        let repr = self.function.vars[var];
        let (slot, cargo_end) = self.out.slot(end, read);
        let value = self.out.load(machine_type(repr), slot, 0);
        if cargo(repr) != Cargo::Word {
            self.out.mark_cargo(cargo_end, 0, Cargo::Word);
        }
        self.out.advance(end, READ, read, 1);
        self.define(var, value);
    }

    /// Suspends the process until a word arrives at any of the `awaited` ends. It cannot do without
    /// those that are `needed`, and is also woken if one that it `fears` for is lost.
    pub(super) fn wait(
        &mut self,
        mut point: ResumePoint,
        awaited: &[Var],
        needed: &[Var],
        fears: &[Var],
    ) {
        self.stop_if_doomed(needed, Moment::AboutToWait);
        let mut held: Vec<Var> = self.stakes(&[]).into_iter().map(|(end, _)| end).collect();
        held.extend(fears);
        held.retain(|end| !awaited.contains(end));
        // Whoever wakes a process has taken it off that one end.
        if awaited.len() + held.len() > 1 {
            point.watched = [awaited, &held].concat();
        }
        let frame = self.suspend(point);
        let awaited = self.values_of(&atoms(awaited));
        self.out.wait(frame, &awaited);
        for end in self.values_of(&atoms(&held)) {
            let holder = self.out.ins().iadd_imm_u(frame, HOLDER as i64);
            self.out.store(holder, end, WAITER);
        }
        self.run_next_process();
    }
}
