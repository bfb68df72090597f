//! How continuations end: jumps, switches, calls and returns, and the checks that keep them fair.

use super::data::{Address, Table, VERSIONS};
use super::emitter::Emitter;
use super::translate::Translator;
use super::unit::{machine_type, signature};
use crate::abi::{self, Context, Header, Mobility, Routine, WORD};
use crate::cps::{Atom, Callee, ContId, Domain, Exit, LayoutId, Repr, Switch, atoms};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I16, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::EntityRef;
use std::mem::offset_of;

/// Up to here, comparing in turn beats a table's indirect jump.
const MAX_COMPARISONS: usize = 4;

impl Emitter<'_, '_> {
    /// Without a default, the last case is taken for all other values.
    pub fn switch(&mut self, on: Value, mut cases: Vec<(i64, Block)>, default: Option<Block>) {
        // Such cases are all the values that there can be, so none needs a check of its range.
        let is_dense = default.is_none()
            && cases
                .iter()
                .all(|&(case, _)| (0..cases.len() as i64).contains(&case));
        // Testing for zero is the cheapest, and lets a comparison branch by itself.
        cases.sort_by_key(|&(case, _)| case != 0);
        let Some(default) = default.or_else(|| cases.pop().map(|(_, block)| block)) else {
            return self.unreachable();
        };
        match cases[..] {
            [(0, zero)] => self.branch(on, default, zero),
            _ if cases.len() <= MAX_COMPARISONS => {
                for (case, block) in cases {
                    let matches = self.compare(IntCC::Equal, on, case);
                    self.leave_if(matches, block);
                }
                self.jump(default, &[]);
            }
            _ if is_dense => {
                let mut arms = vec![default; cases.len() + 1];
                cases
                    .into_iter()
                    .for_each(|(case, block)| arms[case as usize] = block);
                let mut call = |block| self.builder.func.dfg.block_call(block, &[]);
                let arms: Vec<_> = arms.into_iter().map(&mut call).collect();
                let table = JumpTableData::new(call(default), &arms);
                let (table, index) = (
                    self.builder.create_jump_table(table),
                    self.ins().ireduce(I32, on),
                );
                self.ins().br_table(index, table);
            }
            _ => {
                let mut table = cranelift_frontend::Switch::new();
                cases
                    .into_iter()
                    .for_each(|(case, block)| table.set_entry((case as u64).into(), block));
                table.emit(&mut self.builder, on, default);
            }
        }
    }

    fn switch_on_constructor(
        &mut self,
        on: Value,
        has_fields: &[bool],
        cases: Vec<(i64, Block)>,
        default: Option<Block>,
    ) {
        let (objects, immediates): (Vec<_>, Vec<_>) = cases
            .into_iter()
            .partition(|&(tag, _)| has_fields[tag as usize]);
        let object_kinds = has_fields.iter().filter(|&&has_fields| has_fields).count();
        let other_object = default.filter(|_| objects.len() < object_kinds);
        let other_immediate =
            default.filter(|_| immediates.len() < has_fields.len() - object_kinds);
        if !immediates.is_empty() || other_immediate.is_some() {
            let (immediate, object) = (self.block([]), self.block([]));
            let is_immediate = self.ins().band_imm_u(on, 1);
            self.branch(is_immediate, immediate, object);
            self.enter(immediate);
            let words = immediates
                .into_iter()
                .map(|(tag, block)| (abi::immediate(tag as u32) as i64, block));
            self.switch(on, words.collect(), other_immediate);
            self.enter(object);
        }
        let needs_tag = objects.len() + usize::from(other_object.is_some()) > 1;
        let tag = if needs_tag {
            self.load_wide(I16, on, offset_of!(Header, tag))
        } else {
            on
        };
        self.switch(tag, objects, other_object);
    }

    fn set_mobility(&mut self, mobility: Mobility) {
        let context = self.context();
        self.store_constant(I64, mobility as u64, context, offset_of!(Context, mobility));
    }

    /// Comes after a portable call, which may have returned on another worker.
    fn go_home(&mut self) {
        let context = self.context();
        let mobility = self.load(I64, context, offset_of!(Context, mobility));
        let is_away = self.compare(IntCC::Equal, mobility, Mobility::Away as i64);
        self.rarely_if(is_away, |this| this.call_quietly(Routine::GoHome, &[]));
        self.set_mobility(Mobility::Pinned);
    }

    /// The code of a record's method, or the start of a stored process.
    pub fn method(&mut self, record: Value, index: usize, borrows: bool) -> Value {
        let table = self.address(Address(
            Table::Methods,
            (VERSIONS * index + usize::from(borrows)) * WORD,
        ));
        let tag = self.load_wide(I16, record, offset_of!(Header, tag));
        let entry = self.element(table, tag);
        self.load(I64, entry, 0)
    }

    /// The address of a word in an array.
    pub fn element(&mut self, array: Value, index: Value) -> Value {
        let offset = self.ins().ishl_imm_u(index, i64::from(WORD.ilog2()));
        self.ins().iadd(array, offset)
    }
}

impl Translator<'_, '_, '_> {
    pub(super) fn exit(&mut self, exit: &Exit) {
        match *exit {
            Exit::Jump(target, ref arguments) => {
                self.check_on_edge(target);
                let arguments = self.values_of(arguments);
                self.go_to(target, arguments);
            }
            Exit::Switch(ref switch) => self.switch(switch),
            Exit::Call(callee, ref arguments, None) if self.function.is_process() => {
                self.become_process(callee, arguments)
            }
            Exit::Call(callee, ref arguments, then) => self.call(callee, arguments, then),
            Exit::Return(_) if self.function.is_process() => self.run_next_process(),
            Exit::Return(ref results) => {
                let results = self.values_of(results);
                self.out.ins().return_(&results);
            }
            Exit::Race(ref arms) => self.race(arms),
            Exit::Fail(span, ref message) => self.out.fail(span, message),
            Exit::Unreachable => self.out.unreachable(),
        }
        self.end_cont(exit);
    }

    fn go_to(&mut self, target: ContId, mut arguments: Vec<Value>) {
        let carried = atoms(&self.block_params(target)[arguments.len()..]);
        arguments.extend(self.values_of(&carried));
        let block = self.block(target);
        self.out.jump(block, &arguments);
    }

    fn switch(&mut self, switch: &Switch) {
        let on = self.value(switch.on);
        let cases: Vec<(i64, Block)> = switch
            .cases
            .iter()
            .map(|&(case, arm)| (case, self.block(arm)))
            .collect();
        let default = switch.default.map(|arm| self.block(arm));
        match &switch.domain {
            Domain::Word => self.out.switch(on, cases, default),
            Domain::Tag(has_fields) => self
                .out
                .switch_on_constructor(on, has_fields, cases, default),
            Domain::Record => {
                let tag_of = |(layout, arm): (i64, Block)| {
                    (
                        self.out.unit.tag(LayoutId::new(layout as usize)).into(),
                        arm,
                    )
                };
                let cases = cases.into_iter().map(tag_of).collect();
                let tag = self.out.load_wide(I16, on, offset_of!(Header, tag));
                self.out.switch(tag, cases, default);
            }
        }
    }

    fn call(&mut self, callee: Callee, arguments: &[Atom], then: Option<ContId>) {
        self.check_stack();
        let is_pointer = |var| self.function.vars[var] == Repr::Pointer;
        let is_portable = self.function.is_process()
            && !arguments
                .iter()
                .copied()
                .filter_map(Atom::var)
                .any(is_pointer);
        if is_portable {
            self.out.set_mobility(Mobility::Portable);
        }
        let values = self.values_of(arguments);
        let call = match callee {
            Callee::Direct(id) => {
                let callee = self.out.callee(self.out.unit.functions[&id]);
                if then.is_some() {
                    self.out.ins().call(callee, &values)
                } else {
                    self.out.ins().return_call(callee, &values)
                }
            }
            Callee::Method(index) | Callee::BorrowingMethod(index) => {
                let function = self.function;
                let results = function.results_for(then);
                let params = arguments
                    .iter()
                    .map(|&argument| machine_type(function.repr(argument)));
                let signature = self.out.builder.import_signature(signature(
                    CallConv::Tail,
                    params,
                    results.into_iter().map(machine_type),
                ));
                let code = self
                    .out
                    .method(values[0], index, callee != Callee::Method(index));
                if then.is_some() {
                    self.out.ins().call_indirect(signature, code, &values)
                } else {
                    self.out
                        .ins()
                        .return_call_indirect(signature, code, &values)
                }
            }
        };
        if let Some(then) = then {
            let results = self.out.builder.inst_results(call).to_vec();
            if is_portable {
                self.out.go_home();
            }
            self.go_to(then, results);
        }
    }

    pub(super) fn poll_on_entry(&mut self) {
        let predecessors = self.graph.predecessors[self.here].iter();
        let mut earlier = predecessors.filter(|&&from| !self.graph.is_back_edge(from, self.here));
        self.polled[self.here] =
            self.here != self.function.entry && earlier.all(|&from| self.polled[from]);
        if self.graph.is_loop_header(self.here) && self.function.is_process() {
            self.yield_if_interrupted();
        }
    }

    /// A function checks the stack once before it calls. The same comparison finds an interrupt,
    /// which raises the limit.
    fn check_stack(&mut self) {
        if !self.function.is_process() && !std::mem::replace(&mut self.polled[self.here], true) {
            let (limit, stack_pointer) =
                (self.stack_limit(), self.out.ins().get_stack_pointer(I64));
            let is_past = self
                .out
                .ins()
                .icmp(IntCC::UnsignedLessThan, stack_pointer, limit);
            self.poll_if(is_past);
        }
    }

    /// Nothing runs for long without a check: each turn of a loop looks for a raised limit.
    fn check_on_edge(&mut self, target: ContId) {
        if self.function.is_process() || !self.graph.is_loop_header(target) {
            return;
        }
        if self.graph.is_back_edge(self.here, target) {
            let limit = self.stack_limit();
            let is_raised = self.out.compare(IntCC::SignedLessThan, limit, 0);
            self.poll_if(is_raised);
        } else {
            self.count_turns_from_here(target);
            if self.makes_calls {
                self.check_stack();
            }
        }
    }

    fn stack_limit(&mut self) -> Value {
        let context = self.out.context();
        self.out
            .load(I64, context, offset_of!(Context, interrupt.stack_limit))
    }

    fn poll_if(&mut self, condition: Value) {
        self.out.rarely_if(condition, |out| {
            let Address(_, place) = out.unit.place(self.function.span);
            let place = out.word(place);
            out.call_quietly(Routine::Poll, &[place]);
        });
    }
}
