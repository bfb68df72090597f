//! How continuations end: jumps, calls and returns.

use super::data::{Address, Table, VERSIONS};
use super::emitter::Emitter;
use super::translate::Translator;
use super::unit::{machine_type, signature};
use crate::abi::{Context, Header, Mobility, Routine, WORD};
use crate::cps::{Atom, Callee, ContId, Exit, Repr, Var, atoms};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I16, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_codegen::isa::CallConv;
use indexmap::IndexSet;
use std::mem::offset_of;

impl Emitter<'_, '_> {
    fn set_mobility(&mut self, mobility: Mobility) {
        let context = self.context();
        self.store_constant(I64, mobility as u64, context, offset_of!(Context, mobility));
    }

    /// Comes after a process's call, which may have returned on another worker.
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
                self.count_turns_if_entering(target);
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

    /// Lets the function that a process is about to call move to another worker, if it is given no
    /// pointers or the runtime wants them loosened. What they are parts of is among the live values.
    fn allow_moving(&mut self, arguments: &[Atom], then: Option<ContId>) {
        let is_pointer = |&var: &Var| self.function.vars[var] == Repr::Pointer;
        let mut held = Vec::from_iter(
            arguments
                .iter()
                .filter_map(|it| it.var().filter(is_pointer)),
        );
        if held.is_empty() {
            return self.out.set_mobility(Mobility::Portable);
        }
        held.extend(
            then.into_iter()
                .flat_map(|it| self.suspensions.live_in(it))
                .filter(is_pointer),
        );
        let (loosen, done) = (self.out.cold_block(), self.out.block([]));
        let context = self.out.context();
        let is_wanted = self.out.load(I64, context, offset_of!(Context, loosens));
        self.out.branch(is_wanted, loosen, done);
        self.out.enter(loosen);
        for var in IndexSet::<Var>::from_iter(held) {
            let value = self.value(Atom::Var(var));
            self.out.call_quietly(Routine::Loosen, &[value]);
        }
        self.out.set_mobility(Mobility::Portable);
        self.out.jump(done, &[]);
        self.out.enter(done);
    }

    fn call(&mut self, callee: Callee, arguments: &[Atom], then: Option<ContId>) {
        self.check_stack();
        let may_move = self.function.is_process();
        if may_move {
            self.allow_moving(arguments, then);
        }
        if self.function.is_process() && self.out.can_lose() {
            self.show_stakes();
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
            if may_move {
                self.out.go_home();
            }
            self.go_to(then, results);
        }
    }
}
