//! Walks a CPS function, and writes the code for its statements.

use super::data::bits;
use super::emitter::Emitter;
use super::escape::{Escapes, NOTHING};
use super::expect::Expectations;
use super::pairs;
use super::process::Suspensions;
use super::relocate::Shuffles;
use super::shelf::{Shelf, shelve};
use super::unit::{Unit, machine_type, signature};
use crate::abi::{Family, Primitive, Routine};
use crate::cps::*;
use crate::source::Span;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

pub struct Translator<'t, 'f, 'a> {
    pub out: &'t mut Emitter<'f, 'a>,
    pub id: FunctionId,
    pub function: &'a Function,
    pub graph: &'t Graph,
    pub blocks: FxHashMap<ContId, Block>,
    /// The variables that are not on the shelf.
    pub values: FxHashMap<Var, Value>,
    pub shelf: Shelf,
    /// The continuation being written, and the statement in it; the exit comes after the last.
    pub here: ContId,
    pub step: usize,
    /// Whether every path to the end of a continuation has checked the stack.
    pub polled: SecondaryMap<ContId, bool>,
    pub makes_calls: bool,
    pub suspensions: Suspensions,
    pub shuffles: Shuffles,
    pub expectations: Expectations,
    pub escapes: Escapes<'a>,
}

pub fn function(unit: &mut Unit, id: FunctionId) {
    let function = &unit.program.functions[id];
    let graph = Graph::new(function);
    unit.define(unit.functions[&id], |out, params| {
        out.stand_at(Some(function.span));
        let shelf = shelve(out, function, &graph);
        let mut translator = Translator {
            out,
            id,
            function,
            graph: &graph,
            blocks: FxHashMap::default(),
            values: FxHashMap::default(),
            here: function.entry,
            step: 0,
            polled: SecondaryMap::new(),
            makes_calls: function
                .conts
                .values()
                .any(|cont| matches!(cont.exit, Exit::Call(..))),
            suspensions: Suspensions::new(function, &graph, &shelf),
            shelf,
            shuffles: Shuffles::default(),
            expectations: Expectations::new(function, &graph),
            escapes: Escapes::default(),
        };
        if function.is_process() {
            translator.process(params[0]);
        } else {
            translator.find_shuffles();
            translator.prepare_holes();
            let entry = translator.block(function.entry);
            translator.out.jump(entry, params);
            translator.conts();
        }
    })
}

impl<'a> Translator<'_, '_, 'a> {
    pub(super) fn conts(&mut self) {
        for &id in &self.graph.order {
            (self.here, self.step) = (id, 0);
            let block = self.block(id);
            let values = self.out.enter(block);
            self.begin_cont();
            for (var, value) in self.block_params(id).into_iter().zip(values) {
                self.define(var, value);
            }
            let cont = &self.function.conts[id];
            let places = cont.statements.iter().map(|it| self.place_of(it));
            let first = places.chain([cont.place]).flatten().next();
            self.out.stand_at(first);
            if let Some(Statement::Escape(escape)) = cont.statements.first() {
                self.escapes.current = Some(escape);
            }
            self.poll_on_entry();
            let mut in_pairs = pairs::find(self.function, id);
            for statement in &cont.statements {
                self.out.stand_at(self.place_of(statement));
                match statement {
                    Statement::Let(var, _) if let Some(instead) = in_pairs.remove(var) => {
                        self.define_in_pairs(*var, instead)
                    }
                    _ => self.statement(statement),
                }
                self.step += 1;
            }
            self.out.stand_at(cont.place);
            self.exit(&cont.exit);
        }
        self.write_escapes();
    }

    fn place_of(&self, statement: &Statement) -> Option<Span> {
        match *statement {
            Statement::Let(var, _) | Statement::Receive(var, _) | Statement::Open(var, _) => {
                self.function.places[var]
            }
            Statement::Send(_, _, place) => Some(place),
            _ => None,
        }
    }

    /// The variables that a continuation's block takes.
    pub(super) fn block_params(&self, cont: ContId) -> Vec<Var> {
        let own = self.function.conts[cont].params.iter().copied();
        own.chain(self.suspensions.carried_into(self.graph, cont))
            .collect()
    }

    pub(super) fn block(&mut self, cont: ContId) -> Block {
        if let Some(&block) = self.blocks.get(&cont) {
            return block;
        }
        let block = self.block_for(&self.block_params(cont));
        if matches!(
            self.function.conts[cont].exit,
            Exit::Fail(..) | Exit::Unreachable
        ) || self.expectations.seldom.contains(&cont)
        {
            self.out.builder.set_cold_block(block);
        }
        self.blocks.insert(cont, block);
        block
    }

    pub(super) fn block_for(&mut self, vars: &[Var]) -> Block {
        self.out.block(
            vars.iter()
                .map(|&var| machine_type(self.function.vars[var])),
        )
    }

    pub(super) fn layout(&self, id: LayoutId) -> &'a Layout {
        &self.out.unit.program.constants.layouts[id]
    }

    pub(super) fn define(&mut self, var: Var, value: Value) {
        self.suspensions.note_binding(var);
        match self.shelf.get(&var) {
            Some(&slot) => self.out.store_in_slot(value, slot),
            None => _ = self.values.insert(var, value),
        }
    }

    pub(super) fn value(&mut self, atom: Atom) -> Value {
        match atom {
            Atom::Var(var) if let Some(&slot) = self.shelf.get(&var) => {
                let address = self.out.ins().stack_addr(I64, slot, 0);
                self.out
                    .load(machine_type(self.function.vars[var]), address, 0)
            }
            Atom::Var(var) => self.values[&var],
            Atom::Float(bits) => self.out.double(bits),
            _ if let Some(bits) = bits(atom, &self.out.unit.program.constants) => {
                self.out.ins().iconst(I64, bits as i64)
            }
            Atom::Static(id) => {
                let address = self.out.unit.static_object(id);
                self.out.address(address)
            }
            _ => unreachable!("{atom} has no value"),
        }
    }

    pub(super) fn values_of(&mut self, atoms: &[Atom]) -> Vec<Value> {
        atoms.iter().map(|&atom| self.value(atom)).collect()
    }

    fn statement(&mut self, statement: &'a Statement) {
        match *statement {
            Statement::Let(var, Op::NewHole) => {
                let hole = self.out.ins().stack_addr(I64, self.escapes.holes[&var], 0);
                self.define(var, hole);
            }
            Statement::Escape(ref escape) => self.pass_escape(escape),
            Statement::Let(var, ref op) => {
                let value = self.op(op, self.function.vars[var]);
                self.define(var, value);
            }
            Statement::Fill(hole, value) => {
                let (hole, value) = (self.value(hole), self.value(value));
                self.out.store(value, hole, 0);
            }
            Statement::Remember(id, holder) => {
                let arguments = [self.out.constant(id), self.value(holder)];
                self.out.call_runtime(Routine::Remember, &arguments);
            }
            Statement::Open(one, other) => self.open(one, other),
            Statement::Send(end, ref words, _) => self.send(end, words),
            Statement::Receive(var, end) => self.receive(var, end),
            Statement::Close(end) => _ = self.call_runtime(Routine::Close, &[end]),
            Statement::Join(one, other) => _ = self.call_runtime(Routine::Join, &[one, other]),
            Statement::Spawn(callee, ref arguments) => self.spawn(callee, arguments),
            Statement::Hold(_) => {}
            Statement::Retain(value) => {
                let value = self.value(value);
                self.out.retain(value);
            }
            Statement::Drop(value) => {
                let value = self.value(value);
                self.out.drop_value(value);
            }
            Statement::Unpack(ref unpack) => self.unpack(unpack),
            Statement::Free(cell, words) => {
                let cell = self.value(cell);
                self.out.free(Family::Object, words, cell);
            }
        }
    }

    fn call_runtime(&mut self, routine: Routine, arguments: &[Atom]) -> Vec<Value> {
        let arguments = self.values_of(arguments);
        self.out.call_runtime(routine, &arguments)
    }

    fn op(&mut self, op: &Op, repr: Repr) -> Value {
        match *op {
            // This is one step of address arithmetic, where a multiplication takes three.
            Op::Arithmetic(
                Arithmetic::Multiply,
                a @ Atom::Var(_),
                Atom::Word(factor @ (3 | 5 | 9)),
            ) => {
                let a = self.value(a);
                let most = self.out.ins().ishl_imm_u(a, i64::from(factor.ilog2()));
                self.out.ins().iadd(a, most)
            }
            // Cranelift would swap these itself, and forget their line.
            Op::Arithmetic(
                op @ (Arithmetic::Add | Arithmetic::Multiply),
                a @ Atom::Word(_),
                b @ Atom::Var(_),
            ) => self.op(&Op::Arithmetic(op, b, a), repr),
            Op::Arithmetic(op, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.out.arithmetic(op, a, b)
            }
            Op::Compare(comparison, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.out.comparison(comparison, a, b)
            }
            Op::Unary(op, a) => {
                let a = self.value(a);
                self.out.unary(op, a)
            }
            Op::Select(on, a, b) => {
                let [on, a, b] = [on, a, b].map(|atom| self.value(atom));
                self.out.ins().select(on, a, b)
            }
            Op::Checked(op, a, b, span) => {
                let constant = if let Atom::Word(word) = b {
                    Some(word)
                } else {
                    None
                };
                let (a, b) = (self.value(a), self.value(b));
                self.out.checked(op, a, b, constant, span)
            }
            Op::CompareStrings(a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.out.compare_strings(a, b)
            }
            Op::Primitive(primitive, ref arguments, span) => {
                self.primitive(primitive, arguments, repr, span)
            }
            Op::Construct(layout, ref fields) => self.construct(layout, fields),
            Op::Reuse {
                cell,
                was,
                layout,
                ref fields,
            } => {
                let cell = self.value(cell);
                self.fill(cell, was, layout, fields.iter().copied())
            }
            Op::Field(layout, object, index) => self.field(layout, object, index),
            Op::Array(ArrayOp::Set, item, ref operands)
                if operands[0]
                    .var()
                    .is_some_and(|it| self.expectations.unshared.contains(&it)) =>
            {
                let [array, index, value] = [0, 1, 2].map(|place| self.value(operands[place]));
                self.out.overwrite(item, array, index, value)
            }
            Op::Array(op, item, ref operands) => {
                let operands = self.values_of(operands);
                self.out.array(op, item, &operands)
            }
            Op::Hole(layout, object, index) => {
                let (object, offset) = (self.value(object), self.field_offset(layout, index));
                self.out.ins().iadd_imm_u(object, offset as i64)
            }
            Op::Recall(id) => self.out.recall(id),
            Op::Claim(id) => {
                let constant = self.out.constant(id);
                self.out.call_runtime(Routine::Claim, &[constant])[0]
            }
            Op::NewHole => unreachable!("it has a slot for its variable"),
            Op::Filled(hole) => {
                let hole = self.value(hole);
                let list = self.out.load(I64, hole, 0);
                if self.out.can_lose() {
                    self.out.store_constant(I64, NOTHING, hole, 0);
                }
                list
            }
        }
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        arguments: &[Atom],
        result: Repr,
        span: Span,
    ) -> Value {
        let declared = primitive.signature();
        let mut values = Vec::from_iter(declared.is_in_runtime().then(|| self.out.context()));
        values.extend(declared.can_fail.then(|| self.out.place(span)));
        values.extend(self.values_of(arguments));
        let params = values
            .iter()
            .map(|&value| self.out.builder.func.dfg.value_type(value));
        let signature = signature(
            self.out.unit.system_convention(),
            params,
            [machine_type(result)],
        );
        let id = self.out.import(declared.symbol, &signature);
        let call = |out: &mut Emitter| out.call(id, &values)[0];
        match (primitive, &values[..]) {
            (Primitive::AppendChar, &[_, front, code]) => {
                self.out.append_byte([front, code], 0x80, call)
            }
            (Primitive::AppendByte, &[_, front, code]) => {
                self.out.append_byte([front, code], 0x100, call)
            }
            _ => call(self.out),
        }
    }
}
