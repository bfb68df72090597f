//! Leaving a function or a process that is being stopped, with all that it holds given up.

use super::emitter::Emitter;

use super::stubs::Stub;
use super::translate::Translator;
use crate::abi::{Activity, Context, End, Family, LOST, Moment, Routine, Stake, WORD, immediate};
use crate::cps::{Atom, Escape, Op, Repr, Statement, Var};
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{Block, InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::mem::offset_of;

const CAUSE: usize = offset_of!(Context, activity) + offset_of!(Activity, cause);
const STAKES: usize = offset_of!(Context, activity) + offset_of!(Activity, stakes);

/// What stands in a hole until it is filled, and in the place of a result that never came.
pub const NOTHING: u64 = immediate(0);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holding {
    Value(Value),
    Cell(Value, usize),
    End(Value),
}

#[derive(Default)]
pub struct Escapes<'a> {
    /// The latest that the code has passed.
    pub current: Option<&'a Escape>,
    /// Each block gives up one thing and goes on to another, so that escapes share what they can.
    chain: IndexMap<(Holding, Block), Block, FxBuildHasher>,
    last: Option<Block>,
    /// The first hole of each list that is being built, which holds what there is of it.
    pub holes: FxHashMap<Var, StackSlot>,
    /// See [`Activity::stakes`].
    stakes: Option<StackSlot>,
}

impl Emitter<'_, '_> {
    pub fn can_lose(&self) -> bool {
        self.unit.program.constants.can_lose
    }

    /// Comes after a run-time error.
    pub fn leave_after_failure(&mut self) {
        match self.escape {
            Some(escape) => self.jump(escape, &[]),
            None => self.unreachable(),
        }
    }

    pub fn leave_if_stopped(&mut self) {
        if let Some(escape) = self.escape {
            let context = self.context();
            let cause = self.load(I64, context, CAUSE);
            self.leave_if(cause, escape);
        }
    }

    pub fn is_lost(&mut self, end: Value) -> Value {
        let flags = self.load(I8, end, offset_of!(End, flags));
        self.ins().band_imm_u(flags, i64::from(LOST))
    }

    pub fn empty_hole(&mut self, slot: StackSlot) {
        let nothing = self.word(NOTHING as usize);
        self.store_in_slot(nothing, slot);
    }
}

impl<'a> Translator<'_, '_, 'a> {
    /// In a function's first block.
    pub(super) fn prepare_holes(&mut self) {
        for statement in self.function.statements() {
            if let Statement::Let(var, Op::NewHole) = *statement {
                let slot = self.out.stack_slot();
                self.escapes.holes.insert(var, slot);
                if self.out.can_lose() {
                    self.out.empty_hole(slot);
                }
            }
        }
    }

    pub(super) fn pass_escape(&mut self, escape: &'a Escape) {
        self.escapes.current = Some(escape);
        self.renew_escape();
        if escape.is_after {
            self.out.leave_if_stopped();
        }
    }

    /// Has failures lead to the current escape, with the values that its variables have here.
    pub(super) fn renew_escape(&mut self) {
        let Some(escape) = self.escapes.current else {
            return;
        };
        let mut held: Vec<_> = escape
            .ends
            .iter()
            .map(|it| Holding::End(self.value(it.0)))
            .collect();
        held.extend(
            escape
                .values
                .iter()
                .map(|&it| Holding::Value(self.value(it))),
        );
        held.extend(
            escape
                .cells
                .iter()
                .map(|&(it, words)| Holding::Cell(self.value(it), words)),
        );
        let last = *self
            .escapes
            .last
            .get_or_insert_with(|| self.out.cold_block());
        self.out.escape = Some(held.into_iter().fold(last, |next, holding| {
            let link = self.escapes.chain.entry((holding, next));
            *link.or_insert_with(|| self.out.cold_block())
        }));
    }

    /// The ends whose loss would stop the process here. It cannot do without those that are `awaited`.
    pub(super) fn stakes(&self, awaited: &[Var]) -> Vec<(Var, Stake)> {
        let ends = self.escapes.current.iter().flat_map(|escape| &escape.ends);
        let stakes = ends.filter_map(|&(end, stake)| {
            let end = end.var()?;
            Some((
                end,
                awaited.contains(&end).then_some(Stake::Awaited).or(stake)?,
            ))
        });
        stakes.collect()
    }

    pub(super) fn stop_if_doomed(&mut self, awaited: &[Var], moment: Moment) {
        for (end, stake) in self.stakes(awaited) {
            let end = self.value(Atom::Var(end));
            let is_lost = self.out.is_lost(end);
            self.out.rarely_if(is_lost, |out| {
                let arguments = [end, out.word(stake as usize), out.word(moment as usize)];
                out.call_quietly(Routine::StopIfDoomed, &arguments);
                out.leave_if_stopped();
            });
        }
    }

    /// Lets the runtime see, while a function runs, whether the process that called it must stop.
    pub(super) fn show_stakes(&mut self) {
        let stakes = self.stakes(&[]);
        let list = match stakes.is_empty() {
            true => self.out.word(0),
            false => {
                let slot = self.stakes_slot();
                let list = self.out.ins().stack_addr(I64, slot, 0);
                self.out.store_constant(I64, 0, list, stakes.len() * WORD);
                list
            }
        };
        for (index, (end, stake)) in stakes.into_iter().enumerate() {
            let end = self.value(Atom::Var(end));
            let word = self.out.ins().iadd_imm_u(end, stake as i64);
            self.out.store(word, list, index * WORD);
        }
        let context = self.out.context();
        self.out.store(list, context, STAKES);
    }

    fn stakes_slot(&mut self) -> StackSlot {
        *self.escapes.stakes.get_or_insert_with(|| {
            let ends = self.function.statements().map(|statement| match statement {
                Statement::Escape(escape) => escape.ends.len(),
                _ => 0,
            });
            let bytes = (ends.max().unwrap_or(0) + 1) * WORD;
            let slot = StackSlotData::new(
                StackSlotKind::ExplicitSlot,
                bytes as u32,
                WORD.ilog2() as u8,
            );
            self.out.builder.create_sized_stack_slot(slot)
        })
    }

    pub(super) fn write_escapes(&mut self) {
        for ((holding, next), block) in std::mem::take(&mut self.escapes.chain) {
            self.out.enter(block);
            match holding {
                Holding::Value(value) => self.out.call_stub(Stub::Drop, &[value]),
                Holding::Cell(cell, words) => self.out.free(Family::Object, words, cell),
                Holding::End(end) => self.out.call_quietly(Routine::Forsake, &[end]),
            }
            self.out.jump(next, &[]);
        }
        let Some(last) = self.escapes.last else {
            return;
        };
        self.out.enter(last);
        let mut holes = Vec::from_iter(self.escapes.holes.values().copied());
        holes.sort();
        for slot in holes {
            let hole = self.out.ins().stack_addr(I64, slot, 0);
            let list = self.out.load(I64, hole, 0);
            self.out.call_stub(Stub::Drop, &[list]);
        }
        if self.function.is_process() {
            self.out.call_quietly(Routine::Perish, &[]);
            return self.run_next_process();
        }
        let results = self.function.results().iter().map(|repr| match repr {
            Repr::Float => self.out.double(0),
            _ => self.out.word(NOTHING as usize),
        });
        let results: Vec<_> = results.collect();
        self.out.ins().return_(&results);
    }
}
