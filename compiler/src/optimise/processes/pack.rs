//! Keeps frames small. A process saves all its live variables wherever it may wait, so one that
//! receives a thousand values and then adds them up would be half a million stores. Once many are
//! live, they move into a tuple, and are read from it where they are used.

use crate::cps::*;
use rustc_hash::FxHashMap;

/// As many as the largest cell of a free list holds.
const FIELDS_PER_PACK: usize = crate::abi::MAX_CELL_WORDS - 1;

pub fn pack_long_lived_values(function: &mut Function, constants: &mut Constants) {
    if !function.is_process() || function.size() < FIELDS_PER_PACK {
        return;
    }
    let graph = Graph::new(function);
    let liveness = Liveness::new(function, &graph, |var| function.vars[var] != Repr::End);
    // How to read a variable, wherever the continuation dominates.
    let mut packed = FxHashMap::<Var, (ContId, Op)>::default();
    for &id in &graph.order {
        let needs = liveness.within(&function.conts[id]);
        let Cont {
            params,
            statements,
            mut exit,
            place,
        } = std::mem::take(&mut function.conts[id]);
        function.conts[id].place = place;
        let is_packed = |var: &Var| {
            packed
                .get(var)
                .is_some_and(|&(cont, _)| graph.dominates(cont, id))
        };
        let mut loose = Vec::new();
        if statements.iter().any(may_wait) {
            loose = [liveness.live_in[id].to_vec(), params.clone()].concat();
            loose.retain(|var| !is_packed(var));
        }
        let unpack =
            |function: &mut Function, packed: &FxHashMap<Var, (ContId, Op)>, atom: &mut Atom| {
                if let Some((_, field)) = atom
                    .var()
                    .and_then(|var| packed.get(&var))
                    .filter(|(cont, _)| graph.dominates(*cont, id))
                {
                    *atom = function.bind(id, function.repr(*atom), field.clone());
                }
            };
        for (step, mut statement) in statements.into_iter().enumerate() {
            if may_wait(&statement) {
                loose.retain(|&var| function.vars[var] != Repr::End && needs.from(step + 1, var));
                while loose.len() >= FIELDS_PER_PACK {
                    fired("tuple");
                    let fields: Vec<Var> = loose.drain(..FIELDS_PER_PACK).collect();
                    let layout = constants.layouts.intern(Layout::new(
                        LayoutKind::Product,
                        function.reprs(&atoms(&fields)),
                    ));
                    let pack =
                        function.bind(id, Repr::Pointer, Op::Construct(layout, atoms(&fields)));
                    packed.extend(
                        fields
                            .into_iter()
                            .enumerate()
                            .map(|(index, var)| (var, (id, Op::Field(layout, pack, index)))),
                    );
                }
            }
            statement.for_each_atom_mut(|atom| unpack(function, &packed, atom));
            statement.for_each_bound(|&var| loose.push(var));
            function.conts[id].statements.push(statement);
        }
        exit.for_each_atom_mut(|atom| unpack(function, &packed, atom));
        (function.conts[id].params, function.conts[id].exit) = (params, exit);
    }
}

fn may_wait(statement: &Statement) -> bool {
    matches!(statement, Statement::Send(..) | Statement::Receive(..))
}
