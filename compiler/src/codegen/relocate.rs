//! Keeps long lists together in memory while they are shuffled.
//!
//! Cells that are merged or dealt in place end up scattered, and each step along a list that has
//! outgrown the cache then waits for memory. So a loop that has rebuilt many cells among several
//! lists moves the rest to fresh ones, which lie in the order that it writes them in.

use super::translate::Translator;
use crate::abi::{Context, LIST_CELL_WORDS, Routine, WORD};
use crate::cps::*;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Variable;
use rustc_hash::{FxHashMap, FxHashSet};
use std::mem::offset_of;

/// This many cells stay close to the first cache however they lie.
const TURNS_IN_PLACE: usize = 2048;
/// Two lists in and one out, or one in and two out. With fewer, the cells keep their order.
const MIN_LISTS: usize = 3;

const FRESH: usize = offset_of!(Context, fresh);
const VACATED: usize = offset_of!(Context, vacated) + LIST_CELL_WORDS * WORD;

/// The loops of a function that shuffle lists.
#[derive(Default)]
pub struct Shuffles {
    /// For each such loop, how many more cells it rebuilds in place.
    turns_left: FxHashMap<ContId, Variable>,
    /// The cells of the lists that these loops walk along.
    loop_of: FxHashMap<Var, ContId>,
}

impl Translator<'_, '_, '_> {
    pub(super) fn find_shuffles(&mut self) {
        let (function, parts) = (self.function, Parts::new(self.function));
        let (mut unpacked, mut holes) = (FxHashMap::default(), FxHashSet::default());
        let mut selections = FxHashMap::default();
        let choices = |selections: &FxHashMap<_, _>, it| *selections.get(&it).unwrap_or(&[it; 2]);
        for statement in function.statements() {
            match statement {
                &Statement::Let(var, Op::Select(_, a, b)) => {
                    selections.insert(Atom::Var(var), [a, b]);
                }
                Statement::Unpack(Unpack { object, .. }) => {
                    for list in choices(&selections, *object) {
                        unpacked
                            .entry(list)
                            .or_insert_with(Vec::new)
                            .extend(object.var());
                    }
                }
                Statement::Fill(hole, _) => holes.extend(hole.var()),
                _ => {}
            }
        }
        for &header in &self.graph.order {
            let (mut read, mut written) = (FxHashSet::default(), FxHashSet::default());
            for &from in &self.graph.predecessors[header] {
                let arguments = function.conts[from].exit.arguments();
                let passed = function.conts[header].params.iter().zip(arguments);
                for (&param, &argument) in passed.filter(|_| self.graph.is_back_edge(from, header))
                {
                    let choices = choices(&selections, argument);
                    if choices.iter().any(|&it| parts.is_part_of(it, param)) {
                        read.extend(unpacked.get(&Atom::Var(param)).map(|_| param));
                    } else if function.vars[param] == Repr::Pointer || holes.contains(&param) {
                        written.insert(param);
                    }
                }
            }
            if !read.is_empty() && read.union(&written).count() >= MIN_LISTS {
                let turns_left = self.out.builder.declare_var(I64);
                self.shuffles.turns_left.insert(header, turns_left);
                let cells = read.into_iter().flat_map(|it| &unpacked[&Atom::Var(it)]);
                self.shuffles
                    .loop_of
                    .extend(cells.map(|&cell| (cell, header)));
            }
        }
    }

    pub(super) fn count_turns_if_entering(&mut self, header: ContId) {
        if let Some(&turns_left) = self.shuffles.turns_left.get(&header)
            && !self.graph.is_back_edge(self.here, header)
        {
            self.allow_turns_in_place(turns_left);
        }
    }

    fn allow_turns_in_place(&mut self, turns_left: Variable) {
        let turns = self.out.word(TURNS_IN_PLACE);
        self.out.builder.def_var(turns_left, turns);
    }

    /// If it is time to, moves an unshared object that is about to be rebuilt, and jumps to `moved` with it.
    pub(super) fn relocate_if_due(&mut self, unpack: &Unpack, object: Value, moved: Block) {
        let header = unpack
            .object
            .var()
            .and_then(|list| self.shuffles.loop_of.get(&list));
        let is_list_cell = self.layout(unpack.layout).words() == LIST_CELL_WORDS;
        let Some(header) = header.filter(|_| is_list_cell && unpack.cell.is_some()) else {
            return;
        };
        let turns_left = self.shuffles.turns_left[header];
        let (due, run_out, refused) = (
            self.out.cold_block(),
            self.out.block([]),
            self.out.block([]),
        );
        let (copy, in_place) = (self.out.block([I64]), self.out.block([]));
        let turns = self.out.builder.use_var(turns_left);
        let turns = self.out.ins().iadd_imm_s(turns, -1);
        self.out.builder.def_var(turns_left, turns);
        let is_due = self.out.compare(IntCC::SignedLessThan, turns, 0);
        self.out.branch(is_due, due, in_place);

        self.out.enter(due);
        let context = self.out.context();
        let cell = self.out.load(I64, context, FRESH);
        self.out.branch_with(cell, (copy, &[cell]), (run_out, &[]));

        self.out.enter(run_out);
        self.out.call_quietly(Routine::RefillFresh, &[]);
        let cell = self.out.load(I64, context, FRESH);
        self.out.branch_with(cell, (copy, &[cell]), (refused, &[]));

        self.out.enter(refused);
        self.allow_turns_in_place(turns_left);
        self.out.jump(in_place, &[]);

        let [cell] = self.out.enter_with(copy);
        let next = self.out.load(I64, cell, 0);
        self.out.store(next, context, FRESH);
        self.out.copy_words(object, cell, 0..LIST_CELL_WORDS);
        self.out.push_cell(object, context, VACATED);
        self.out.jump(moved, &[cell]);

        self.out.enter(in_place);
    }
}
