//! Building a new object in the cell of one that has just died.

use super::origin::{Origin, Origins};
use crate::abi::MAX_CELL_WORDS;
use crate::cps::*;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

/// A set of cell sizes, one bit for each number of words.
#[derive(Clone, Copy, Default)]
pub struct Sizes(u64);

impl Sizes {
    pub fn contains(self, words: usize) -> bool {
        words <= MAX_CELL_WORDS && self.0 >> words & 1 == 1
    }

    /// The sizes wanted before a statement, given those wanted after it.
    fn before(self, statement: &Statement, constants: &Constants) -> Sizes {
        match statement {
            Statement::Let(_, Op::Construct(layout, _))
                if !constants.layouts[*layout].is_compact =>
            {
                Sizes(self.0 | 1 << constants.layouts[*layout].words().min(MAX_CELL_WORDS + 1))
            }
            // A process can be suspended here, and a frame has no place for a spare cell.
            Statement::Send(..) | Statement::Receive(..) => Sizes::default(),
            _ => self,
        }
    }
}

/// The sizes of the objects that some path builds, from each step of each continuation on, before
/// it comes to a loop. The exit is the last step.
pub fn wanted_sizes(
    function: &Function,
    graph: &Graph,
    constants: &Constants,
) -> SecondaryMap<ContId, Vec<Sizes>> {
    let mut wanted = SecondaryMap::<ContId, Vec<Sizes>>::new();
    for &id in graph.order.iter().rev() {
        let cont = &function.conts[id];
        let mut sizes = Sizes::default();
        if !matches!(cont.exit, Exit::Race(_)) {
            let ahead = cont
                .exit
                .targets()
                .into_iter()
                .filter(|&target| !graph.is_loop_header(target));
            ahead.for_each(|target| sizes.0 |= wanted[target][0].0);
        }
        let mut steps = vec![sizes];
        for statement in cont.statements.iter().rev() {
            sizes = sizes.before(statement, constants);
            steps.push(sizes);
        }
        steps.reverse();
        wanted[id] = steps;
    }
    wanted
}

/// A dead object's cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Spare {
    pub cell: Var,
    pub words: usize,
    /// The object whose contents it still has, unless that depends on the path taken.
    pub was: Option<(Var, LayoutId)>,
}

impl Spare {
    pub fn free(self) -> Statement {
        Statement::Free(Atom::Var(self.cell), self.words)
    }

    /// The fields that have to be written to make this cell the new object.
    fn changes(
        &self,
        layout: LayoutId,
        fields: &[Atom],
        origins: &Origins,
        constants: &Constants,
    ) -> Vec<Option<Atom>> {
        let is_there = |field: Atom, position: usize| match field.var().map(|var| origins.of(var)) {
            Some(Origin::Field(object, old, index)) => {
                self.was == Some((object, old))
                    && constants.layouts[old].positions[index] == position
            }
            _ => false,
        };
        let fields = fields.iter().zip(&constants.layouts[layout].positions);
        fields
            .map(|(&field, &position)| (!is_there(field, position)).then_some(field))
            .collect()
    }
}

/// Takes the spare cell that needs the fewest writes to become this object.
pub fn build(
    spares: &mut Vec<Spare>,
    layout: LayoutId,
    fields: &[Atom],
    origins: &Origins,
    constants: &Constants,
) -> Option<Op> {
    let fitting = spares.iter().enumerate().filter(|(_, spare)| {
        spare.words == fields.len() + 1 && !constants.layouts[layout].is_compact
    });
    let choices = fitting
        .map(|(position, spare)| (position, spare.changes(layout, fields, origins, constants)));
    let (position, fields) = choices.min_by_key(|(_, changes)| changes.iter().flatten().count())?;
    let spare = spares.remove(position);
    match fields.contains(&None) {
        true => fired("fields_stay"),
        false => fired("cell"),
    }
    Some(Op::Reuse {
        cell: Atom::Var(spare.cell),
        was: spare.was.map(|(_, layout)| layout),
        layout,
        fields,
    })
}

/// The spare cells that all paths bring to a continuation. Where they bring different cells of one
/// size, that becomes a parameter; the rest are freed on the way.
pub fn meet(
    function: &mut Function,
    join: ContId,
    mut paths: Vec<(ContId, Vec<Spare>)>,
) -> Vec<Spare> {
    let mut common = paths
        .first()
        .map(|(_, spares)| spares.clone())
        .unwrap_or_default();
    let differing: Vec<Spare> = common
        .extract_if(.., |spare| {
            paths.iter().any(|(_, spares)| !spares.contains(spare))
        })
        .collect();
    paths
        .iter_mut()
        .for_each(|(_, spares)| spares.retain(|spare| !common.contains(spare)));
    for Spare { words, .. } in differing {
        let fitting = paths
            .iter()
            .map(|(_, spares)| spares.iter().position(|spare| spare.words == words));
        let Some(fitting) = fitting.collect::<Option<Vec<usize>>>() else {
            continue;
        };
        for ((from, spares), position) in paths.iter_mut().zip(fitting) {
            if let Exit::Jump(_, arguments) = &mut function.conts[*from].exit {
                arguments.push(Atom::Var(spares.remove(position).cell));
            }
        }
        fired("cell_from_either_path");
        let cell = function.vars.push(Repr::Word);
        function.conts[join].params.push(cell);
        common.push(Spare {
            cell,
            words,
            was: None,
        });
    }
    for (from, surplus) in paths {
        if !surplus.is_empty() {
            fired("surplus_cell");
        }
        function.conts[from]
            .statements
            .extend(surplus.into_iter().map(Spare::free));
    }
    common
}

/// A cell that its own continuation goes on to free need not be kept, nor copied if it is shared.
pub fn forgo_unused_cells(cont: &mut Cont) {
    let freed: FxHashSet<Atom> = cont
        .statements
        .iter()
        .filter_map(|statement| match *statement {
            Statement::Free(cell, _) => Some(cell),
            _ => None,
        })
        .collect();
    let mut forgone = FxHashSet::default();
    cont.statements.retain_mut(|statement| match statement {
        Statement::Unpack(unpack) => {
            if let Some(cell) = unpack.cell.take_if(|it| freed.contains(&Atom::Var(*it))) {
                fired("forgone_cell");
                forgone.insert(Atom::Var(cell));
            }
            true
        }
        Statement::Free(cell, _) => !forgone.contains(cell),
        Statement::Escape(escape) => {
            escape.cells.retain(|(cell, _)| !forgone.contains(cell));
            true
        }
        _ => true,
    });
}

/// A field that stays where it is in a reused cell need not be read at all.
pub fn drop_unused_loads(function: &mut Function) {
    let mut used = FxHashSet::<Var>::default();
    for cont in function.conts.values() {
        cont.for_each_atom(|atom| used.extend(atom.var()));
    }
    let is_unused = |statement: &mut Statement| match statement {
        Statement::Let(var, Op::Field(..)) => !used.contains(var),
        _ => false,
    };
    for cont in function.conts.values_mut() {
        let unused = cont.statements.extract_if(.., is_unused);
        unused.for_each(|_| fired("unread_field"));
    }
}
