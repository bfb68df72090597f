//! Sending, receiving and racing. All of it is inline, and none of it is atomic: see [`End`].

use super::emitter::{Emitter, TRUSTED};
use super::process::NEXT;
use super::translate::Translator;
use super::unit::machine_type;
use crate::abi::{CONGESTED, Cargo, End, ON_LOAN, Routine, WAITING, WORD};
use crate::cps::{Atom, ContId, Repr, Var};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use std::mem::offset_of;

const PEER: usize = offset_of!(End, peer);
const WAITER: usize = offset_of!(End, waiter);
const BUFFER: usize = offset_of!(End, buffer);
const READ: usize = offset_of!(End, read);
const WRITE: usize = offset_of!(End, write);
const PASSED_OVER: usize = offset_of!(End, passed_over);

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
    fn unread(&mut self, end: Value) -> (Value, Value) {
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
        let frame = self.suspend(point);
        self.out.call_quietly(Routine::Park, &[peer, frame]);
        self.run_next_process();
        (peer, self.out.enter(done)[0])
    }

    pub(super) fn receive(&mut self, var: Var, end: Atom) {
        let point = self.resume_point();
        self.arrive_at(&point);
        let end = self.value(end);
        let (ready, empty) = (self.out.block([]), self.out.cold_block());
        let (read, is_ready) = self.out.unread(end);
        self.out.branch(is_ready, ready, empty);

        self.out.enter(empty);
        let frame = self.suspend(point);
        self.out.wait(frame, &[end]);
        self.run_next_process();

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

    /// Of the ready ends, the one that has been passed over most often wins.
    pub(super) fn race(&mut self, arms: &[(Atom, ContId)]) {
        let mut point = self.resume_point();
        point.watched = arms.iter().filter_map(|(end, _)| end.var()).collect();
        self.arrive_at(&point);
        let ends: Vec<Value> = arms.iter().map(|&(end, _)| self.value(end)).collect();
        let zero = self.out.word(0);
        let mut best = zero;
        let mut claims = Vec::new();
        for &end in &ends {
            let (_, is_ready) = self.out.unread(end);
            let passed_over = self.out.load_wide(I8, end, PASSED_OVER);
            let claim = self.out.ins().iadd_imm_u(passed_over, 1);
            let claim = self.out.ins().select(is_ready, claim, zero);
            self.out
                .ins()
                .istore8(TRUSTED, claim, end, PASSED_OVER as i32);
            best = self.out.ins().umax(best, claim);
            claims.push(claim);
        }
        let (choose, empty) = (self.out.block([]), self.out.cold_block());
        self.out.branch(best, choose, empty);

        self.out.enter(empty);
        let frame = self.suspend(point);
        self.out.wait(frame, &ends);
        self.run_next_process();

        self.out.enter(choose);
        for (index, (&(_, arm), (end, claim))) in
            arms.iter().zip(ends.into_iter().zip(claims)).enumerate()
        {
            let others = (index + 1 < arms.len()).then(|| self.out.block([]));
            if let Some(others) = others {
                let loses = self.out.ins().icmp(IntCC::NotEqual, claim, best);
                self.out.leave_if(loses, others);
            }
            self.out.store_constant(I8, 0, end, PASSED_OVER);
            let arm = self.block(arm);
            self.out.jump(arm, &[]);
            others
                .into_iter()
                .for_each(|others| _ = self.out.enter(others));
        }
    }
}
