//! The checks that keep a function within its stack, and keep anything from running for ever.

use super::data::Address;
use super::emitter::Emitter;
use super::translate::Translator;
use crate::abi::{Context, Routine};
use crate::cps::ContId;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use std::mem::offset_of;

pub const STACK_LIMIT: usize = offset_of!(Context, interrupt.stack_limit);

impl Emitter<'_, '_> {
    fn stack_limit(&mut self) -> Value {
        let context = self.context();
        self.load(I64, context, STACK_LIMIT)
    }

    /// Whether the limit is [`crate::abi::RAISED`].
    pub fn is_interrupted(&mut self) -> Value {
        let limit = self.stack_limit();
        self.compare(IntCC::SignedLessThan, limit, 0)
    }
}

impl Translator<'_, '_, '_> {
    pub(super) fn poll_on_entry(&mut self) {
        let predecessors = self.graph.predecessors[self.here].iter();
        let mut earlier = predecessors.filter(|&&from| !self.graph.is_back_edge(from, self.here));
        self.polled[self.here] =
            self.here != self.function.entry && earlier.all(|&from| self.polled[from]);
        let is_header = self.graph.is_loop_header(self.here);
        // Only the escapes know all that is held, so then a process that is called checks for itself.
        let is_start = self.here == self.function.entry && self.out.can_lose();
        if self.function.is_process() && (is_header || is_start) {
            self.yield_if_interrupted();
        } else if is_header && self.out.can_lose() {
            self.renew_escape();
            self.polled[self.here] = false;
            self.check_stack();
        }
    }

    /// A function checks the stack once before it calls. The same comparison finds an interrupt,
    /// which raises the limit.
    pub(super) fn check_stack(&mut self) {
        if !self.function.is_process() && !std::mem::replace(&mut self.polled[self.here], true) {
            let (limit, stack_pointer) = (
                self.out.stack_limit(),
                self.out.ins().get_stack_pointer(I64),
            );
            let is_past = self
                .out
                .ins()
                .icmp(IntCC::UnsignedLessThan, stack_pointer, limit);
            self.poll_if(is_past);
        }
    }

    /// Nothing runs for long without a check: each turn of a loop looks for a raised limit.
    pub(super) fn check_on_edge(&mut self, target: ContId) {
        if self.function.is_process() || !self.graph.is_loop_header(target) || self.out.can_lose() {
            return;
        }
        if self.graph.is_back_edge(self.here, target) {
            let is_raised = self.out.is_interrupted();
            self.poll_if(is_raised);
        } else if self.makes_calls {
            self.check_stack();
        }
    }

    fn poll_if(&mut self, condition: Value) {
        self.out.rarely_if(condition, |out| {
            let Address(_, place) = out.unit.place(self.function.span);
            let place = out.word(place);
            out.call_quietly(Routine::Poll, &[place]);
            out.leave_if_stopped();
        });
    }
}
