//! Suspending and resuming processes.
//!
//! A process has no stack of its own. To wait, it saves its live variables in a frame and jumps to
//! the next ready process. Its native function begins by asking the frame where to go on from.

use super::data::Address;
use super::emitter::Emitter;
use super::shelf::Shelf;
use super::translate::Translator;
use super::unit::{machine_type, process_signature};
use crate::abi::{
    Activity, Context, FRAME_HEADER_WORDS, Family, Frame, Moment, Resumption, Routine, WORD, Watch,
};
use crate::cps::*;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, StackSlot, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use std::mem::offset_of;

pub const NEXT: usize = offset_of!(Frame, next);
const READY: usize = offset_of!(Context, ready);
const WATCH: usize = offset_of!(Context, activity) + offset_of!(Activity, watch);

/// A loop that only starts processes lets them run after this many, while they are in the cache.
/// A tree of processes is not this deep, and so is still run depth first.
const MAX_SPAWNS_PER_TURN: i64 = 128;

/// So that a long process takes linear time to compile.
const MAX_EXAMINED: usize = 32;

/// What is known about the places where a process can be suspended. A function has none.
#[derive(Default)]
pub struct Suspensions {
    liveness: Option<Liveness>,
    /// The same, without the variables that stay on the shelf from one block to the next.
    in_registers: Option<Liveness>,
    needs: Needs,
    /// The variables that have a value at this step, and may be needed.
    bound: VarSet,
    /// Resuming gives a variable a second value, so each path brings its own to a continuation.
    /// One with a single predecessor finds them here; the others take them as parameters.
    brought: FxHashMap<ContId, FxHashMap<Var, Value>>,
    /// Whether some path from a continuation loops or starts a process, rather than ending.
    goes_on: SecondaryMap<ContId, bool>,
    points: Vec<ResumePoint>,
    /// For each variable, what it is read out of, or what is passed for it.
    sources: SecondaryMap<Var, Vec<Atom>>,
    /// How many processes this one has started since it was resumed, if it starts any.
    spawns: Option<StackSlot>,
    /// The block that runs the next ready process.
    dispatch: Option<Block>,
}

#[derive(Clone)]
pub struct ResumePoint {
    pub block: Block,
    pub saved: Vec<Var>,
    /// The ends that may still name the frame as their waiter.
    pub watched: Vec<Var>,
}

impl Suspensions {
    pub fn new(function: &Function, graph: &Graph, shelf: &Shelf) -> Suspensions {
        if !function.is_process() {
            return Suspensions::default();
        }
        let mut goes_on = SecondaryMap::new();
        for &id in graph.order.iter().rev() {
            let cont = &function.conts[id];
            goes_on[id] = matches!(cont.exit, Exit::Call(_, _, None))
                || cont
                    .statements
                    .iter()
                    .any(|statement| matches!(statement, Statement::Spawn(..)))
                || cont
                    .exit
                    .targets()
                    .into_iter()
                    .any(|target| graph.is_back_edge(id, target) || goes_on[target]);
        }
        let mut sources = function.incoming();
        for statement in function.statements() {
            if let Statement::Let(var, op) = statement {
                sources[*var].extend(op.holder());
            }
        }

        Suspensions {
            sources,
            liveness: Some(Liveness::new(function, graph, |_| true)),
            in_registers: Some(Liveness::new(function, graph, |var| {
                !shelf.contains_key(&var)
            })),
            goes_on,
            ..Suspensions::default()
        }
    }

    /// The variables that a continuation's block takes besides the continuation's own parameters.
    pub fn carried_into(&self, graph: &Graph, cont: ContId) -> impl Iterator<Item = Var> {
        let liveness = self
            .in_registers
            .iter()
            .filter(move |_| graph.predecessors[cont].len() > 1);
        liveness.flat_map(move |liveness| liveness.live_in[cont].to_vec())
    }

    pub fn live_in(&self, cont: ContId) -> Vec<Var> {
        let live = self.liveness.as_ref().map(|it| it.live_in[cont].to_vec());
        live.unwrap_or_default()
    }

    /// Whether none of these may be a part of another, and so be without a count of its own.
    fn are_apart(&self, vars: &[Var]) -> bool {
        vars.len() <= MAX_EXAMINED
            && vars.iter().all(|&var| {
                let (mut pending, mut seen) = (vec![var], FxHashSet::from_iter([var]));
                while let Some(part) = pending.pop().filter(|_| seen.len() <= MAX_EXAMINED) {
                    let sources = self.sources[part].iter().filter_map(|it| it.var());
                    pending.extend(sources.filter(|&it| seen.insert(it)));
                }
                seen.len() <= MAX_EXAMINED
                    && vars
                        .iter()
                        .all(|other| *other == var || !seen.contains(other))
            })
    }

    pub fn note_binding(&mut self, var: Var) {
        if self.liveness.is_some() {
            self.bound.insert(var);
        }
    }

    pub fn goes_on(&self, cont: ContId) -> bool {
        self.goes_on[cont]
    }
}

impl Emitter<'_, '_> {
    pub fn code_of(&mut self, frame: Value) -> Value {
        let resumption = self.load(I64, frame, offset_of!(Frame, resumption));
        self.load(I64, resumption, offset_of!(Resumption, code))
    }

    pub fn push_ready(&mut self, frame: Value) {
        let context = self.context();
        let next = self.load(I64, context, READY);
        self.store(next, frame, NEXT);
        self.store(frame, context, READY);
    }

    pub fn interrupted(&mut self) -> Value {
        let context = self.context();
        self.load(I32, context, offset_of!(Context, interrupt.reasons))
    }

    /// Jumps to the next ready process, or returns to the scheduler if there is none or it is needed.
    pub fn dispatch(&mut self) {
        let (leave, switch) = (self.cold_block(), self.block([]));
        let interrupted = self.interrupted();
        self.leave_if(interrupted, leave);
        let context = self.context();
        let frame = self.load(I64, context, READY);
        self.branch(frame, switch, leave);

        self.enter(switch);
        let next = self.load(I64, frame, NEXT);
        self.store(next, context, READY);
        self.resume(frame);

        self.enter(leave);
        self.ins().return_(&[]);
    }

    fn resume(&mut self, frame: Value) {
        let (signature, code) = (
            self.builder.import_signature(process_signature()),
            self.code_of(frame),
        );
        self.ins().return_call_indirect(signature, code, &[frame]);
    }

    fn give_way(&mut self, frame: Value) {
        self.call_quietly(Routine::Yield, &[frame]);
        self.ins().return_(&[]);
    }
}

impl Translator<'_, '_, '_> {
    pub(super) fn process(&mut self, frame: Value) {
        let mut statements = self.function.statements();
        if statements.any(|statement| matches!(statement, Statement::Spawn(..))) {
            let (slot, none) = (self.out.stack_slot(), self.out.word(0));
            self.out.store_in_slot(none, slot);
            self.suspensions.spawns = Some(slot);
        }
        let choose_entry = self.out.block([]);
        self.out.jump(choose_entry, &[]);
        let start = ResumePoint {
            block: self.block(self.function.entry),
            saved: self.function.params().to_vec(),
            watched: Vec::new(),
        };
        self.suspensions.points.push(start);
        self.conts();

        if let Some(dispatch) = self.suspensions.dispatch {
            self.out.enter(dispatch);
            self.out.dispatch();
        }
        let points = std::mem::take(&mut self.suspensions.points);
        let mut cases: Vec<(i64, Block)> = (0..)
            .zip(&points)
            .map(|(entry, point)| (entry, self.restore(frame, point)))
            .collect();
        self.out.enter(choose_entry);
        let resumption = self.out.load(I64, frame, offset_of!(Frame, resumption));
        let entry = self
            .out
            .load_wide(I32, resumption, offset_of!(Resumption, entry));
        let (_, start) = cases.remove(0);
        self.out.switch(entry, cases, Some(start));
    }

    /// Writes a block that takes the variables out of a frame, frees it, and goes on.
    fn restore(&mut self, frame: Value, point: &ResumePoint) -> Block {
        let block = self.out.block([]);
        self.out.enter(block);
        let reprs = self.function.reprs(&atoms(&point.saved));
        let slots = reprs.iter().zip(positions(&reprs, FRAME_HEADER_WORDS));
        let values: Vec<Value> = slots
            .map(|(&repr, position)| self.out.load(machine_type(repr), frame, position * WORD))
            .collect();
        let words = self.out.unit.tables.frame_words(values.len());
        if self.out.can_lose() {
            let watch = match self.is_service() {
                true => self.out.word(Watch::Service as usize),
                false => self.out.load(I64, frame, (words - 1) * WORD),
            };
            let context = self.out.context();
            self.out.store(watch, context, WATCH);
        }
        self.out.free(Family::Process, words, frame);
        for (_, &end) in point
            .saved
            .iter()
            .zip(&values)
            .filter(|(var, _)| point.watched.contains(var))
        {
            self.out.stop_watching(end);
        }
        self.out.jump(point.block, &values);
        block
    }

    pub(super) fn begin_cont(&mut self) {
        if let Some(liveness) = &self.suspensions.liveness {
            self.suspensions.needs = liveness.within(&self.function.conts[self.here]);
            self.suspensions.bound = liveness.live_in[self.here].clone();
            self.values = self
                .suspensions
                .brought
                .remove(&self.here)
                .unwrap_or_default();
        }
    }

    pub(super) fn end_cont(&mut self, exit: &Exit) {
        let Some(liveness) = &self.suspensions.in_registers else {
            return;
        };
        for target in exit
            .targets()
            .into_iter()
            .filter(|&target| self.graph.predecessors[target].len() == 1)
        {
            let live = liveness.live_in[target].to_vec().into_iter();
            let values = live.map(|var| (var, self.values[&var]));
            self.suspensions.brought.insert(target, values.collect());
        }
    }

    /// The variables that this step or a later one needs, and a block that takes them.
    pub(super) fn resume_point(&mut self) -> ResumePoint {
        // Arriving there binds them again.
        let mut saved = std::mem::take(&mut self.suspensions.bound).to_vec();
        // The escape of this step stands before it.
        let statements = &self.function.conts[self.here].statements;
        let has_escape = self.step > 0 && matches!(statements[self.step - 1], Statement::Escape(_));
        let step = self.step - usize::from(has_escape);
        saved.retain(|&var| self.suspensions.needs.from(step, var));
        ResumePoint {
            block: self.block_for(&saved),
            saved,
            watched: Vec::new(),
        }
    }

    /// Goes on writing where a process arrives both directly and when it is resumed.
    pub(super) fn arrive_at(&mut self, point: &ResumePoint) {
        let values = self.values_of(&atoms(&point.saved));
        self.out.jump(point.block, &values);
        let values = self.out.enter(point.block);
        for (&var, value) in point.saved.iter().zip(values) {
            self.define(var, value);
        }
        self.renew_escape();
    }

    fn is_service(&self) -> bool {
        self.function.kind == FunctionKind::Process { service: true }
    }

    /// Builds the frame that resumes at a point.
    pub(super) fn suspend(&mut self, point: ResumePoint) -> Value {
        let saved = atoms(&point.saved);
        let service = self.is_service();
        let (code, entry) = (
            self.out.unit.functions[&self.id],
            self.suspensions.points.len(),
        );
        let reprs = self.function.reprs(&saved);
        let is_pointer = |&var: &Var| self.function.vars[var] == Repr::Pointer;
        let pointers = Vec::from_iter(point.saved.iter().copied().filter(is_pointer));
        // What is being sent may be counted twice.
        let next = self.function.conts[self.here].statements.get(self.step);
        let counts_once = !matches!(next, Some(Statement::Send(..)))
            && (pointers.len() <= 1 || self.suspensions.are_apart(&pointers));
        let resumption = self
            .out
            .unit
            .tables
            .resumption(code, entry, &reprs, service, counts_once);
        self.suspensions.points.push(point);
        self.frame_at(resumption, &saved)
    }

    fn frame_at(&mut self, resumption: Address, variables: &[Atom]) -> Value {
        let resumption = self.out.address(resumption);
        self.frame(resumption, variables)
    }

    fn frame(&mut self, resumption: Value, variables: &[Atom]) -> Value {
        let words = self.out.unit.tables.frame_words(variables.len());
        let frame = self.out.allocate(Family::Process, words);
        if self.out.can_lose() {
            // A service starts only `run`, and other services, which do not look.
            let context = self.out.context();
            let watch = match self.is_service() {
                true => self.out.word(Watch::EndsProgram as usize),
                false => self.out.load(I64, context, WATCH),
            };
            self.out.store(watch, frame, (words - 1) * WORD);
        }
        self.out
            .store(resumption, frame, offset_of!(Frame, resumption));
        for (&variable, position) in variables.iter().zip(positions(
            &self.function.reprs(variables),
            FRAME_HEADER_WORDS,
        )) {
            let value = self.value(variable);
            self.out.store(value, frame, position * WORD);
        }
        frame
    }

    pub(super) fn run_next_process(&mut self) {
        let dispatch = *self
            .suspensions
            .dispatch
            .get_or_insert_with(|| self.out.block([]));
        self.out.jump(dispatch, &[]);
    }

    /// Resumes after the check, so that a process which is interrupted all the time still gets on.
    pub(super) fn yield_if_interrupted(&mut self) {
        let point = self.resume_point();
        self.renew_escape();
        let (give_way, go_on) = (self.out.cold_block(), self.out.block([]));
        if let Some((_, spawns)) = self.spawn_counter() {
            let is_far_ahead =
                self.out
                    .compare(IntCC::SignedGreaterThan, spawns, MAX_SPAWNS_PER_TURN);
            self.out.leave_if(is_far_ahead, give_way);
        }
        let interrupted = self.out.interrupted();
        self.out.branch(interrupted, give_way, go_on);

        self.out.enter(give_way);
        self.stop_if_doomed(&[], Moment::Busy);
        let frame = self.suspend(point.clone());
        self.out.give_way(frame);

        self.out.enter(go_on);
        self.arrive_at(&point);
    }

    pub(super) fn spawn(&mut self, callee: FunctionId, arguments: &[Atom]) {
        let start = self.out.unit.start_of(callee);
        let frame = self.frame_at(start, arguments);
        self.out.push_ready(frame);
        if let Some((counter, spawns)) = self.spawn_counter() {
            let spawns = self.out.ins().iadd_imm_u(spawns, 1);
            self.out.store(spawns, counter, 0);
        }
    }

    /// Its address and its value.
    fn spawn_counter(&mut self) -> Option<(Value, Value)> {
        let slot = self.suspensions.spawns?;
        let counter = self.out.ins().stack_addr(I64, slot, 0);
        Some((counter, self.out.load(I64, counter, 0)))
    }

    pub(super) fn become_process(&mut self, callee: Callee, arguments: &[Atom]) {
        let start = match callee {
            Callee::Direct(id) => {
                let start = self.out.unit.start_of(id);
                self.out.address(start)
            }
            Callee::Method(index) | Callee::BorrowingMethod(index) => {
                let stored = self.value(arguments[0]);
                self.out.method(stored, index, false)
            }
        };
        let frame = self.frame(start, arguments);
        if !self.out.can_lose() {
            let interrupted = self.out.interrupted();
            self.out.divert_if(interrupted, |out| out.give_way(frame));
        }
        match callee {
            Callee::Direct(id) => {
                let callee = self.out.callee(self.out.unit.functions[&id]);
                self.out.ins().return_call(callee, &[frame]);
            }
            _ => self.out.resume(frame),
        }
    }
}
