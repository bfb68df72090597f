//! Matches, compiled to decision trees.
//!
//! A row of patterns is first flattened into tests and bindings on *paths* into the subjects. The
//! tree then switches on the first test of the first row, and sorts all rows by their answer to it.
//! A row with a guard is never copied, so its guard is lowered once, at its only leaf.

use super::Lowering;
use super::packed::LENGTH;
use crate::abi::{CONS_TAG, NIL_TAG};
use crate::cps::{
    Atom, Callee, ContId, Domain, Exit, Interner, LayoutId, LayoutKind, Op, Repr, Switch,
};
use crate::typed::{Expr, Literal, LocalId, Pattern, PatternKind, Phrase};
use cranelift_entity::entity_impl;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

/// A row that does not mind a test is copied to all its outcomes, which can make a tree exponential.
/// Beyond this many copies for each test that was written, such rows are tried afterwards instead.
const COPIES_PER_TEST: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PathId(u32);
entity_impl!(PathId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Path {
    Subject(Atom),
    Field(PathId, LayoutId, usize),
    /// Of a slice whose length has been tested.
    Byte(PathId, usize),
    /// What a record's method gives.
    Ask(PathId, usize, Repr),
}

/// A path's test comes before those of its fields.
type Tests = IndexMap<PathId, Test, FxBuildHasher>;

#[derive(Clone)]
struct Test {
    value: i64,
    domain: Domain,
    /// How many values the path can have, unless that is more than a program can list.
    alternatives: Option<usize>,
}

/// A phrase, and how far its tests have come.
#[derive(Clone, Copy)]
struct Row {
    index: usize,
    /// The position of its first test that is still to be made, and how many those are.
    next: usize,
    left: usize,
}

struct Leaf<'p> {
    tests: Tests,
    bindings: Vec<(LocalId, PathId)>,
    guard: Option<&'p Expr>,
    cont: ContId,
}

#[derive(Default)]
struct Match<'p> {
    paths: Interner<PathId, Path>,
    leaves: Vec<Leaf<'p>>,
    /// The paths that have been read on the way to the current node, and the order of that.
    loaded: IndexMap<PathId, Atom, FxBuildHasher>,
    /// The paths that have been switched on, on that way.
    decided: FxHashSet<PathId>,
    budget: usize,
}

impl Lowering<'_> {
    /// Lowers each body once, where its phrase has matched.
    pub(super) fn compile_match<B>(
        &mut self,
        subjects: &[Atom],
        phrases: &[Phrase<B>],
        mut lower: impl FnMut(&mut Self, &B),
    ) {
        let rows = phrases
            .iter()
            .map(|it| (&it.patterns[..], it.guard.as_ref()));
        let leaves = self.decide(subjects, rows);
        for (leaf, phrase) in leaves.into_iter().zip(phrases) {
            self.enter(leaf);
            lower(self, &phrase.body);
        }
    }

    /// Binds the variables of a pattern that cannot fail.
    pub(super) fn destructure(&mut self, subject: Atom, pattern: &Pattern) {
        match pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(local) => self.define(local, subject),
            _ => {
                let leaves = self.decide(
                    &[subject],
                    [(std::slice::from_ref(pattern), None)].into_iter(),
                );
                self.enter(leaves[0]);
            }
        }
    }

    /// Writes the tree, and returns for each row a continuation that has its variables in scope.
    fn decide<'p>(
        &mut self,
        subjects: &[Atom],
        rows: impl Iterator<Item = (&'p [Pattern], Option<&'p Expr>)>,
    ) -> Vec<ContId> {
        let mut tree = Match::default();
        let (mut flat, mut bound) = (Vec::new(), Vec::new());
        for (index, (patterns, guard)) in rows.enumerate() {
            let mut flattener = Flattener {
                paths: &mut tree.paths,
                tests: Tests::default(),
                bindings: Vec::new(),
            };
            for (&subject, pattern) in subjects.iter().zip(patterns) {
                let path = flattener.paths.intern(Path::Subject(subject));
                flattener.pattern(self, path, pattern);
            }
            let Flattener {
                tests, bindings, ..
            } = flattener;
            let reprs: Vec<Repr> = bindings
                .iter()
                .map(|&(local, _)| self.repr(self.source.locals[local].ty))
                .collect();
            let (cont, params) = self.cont(&reprs);
            bound.extend(bindings.iter().map(|&(local, _)| local).zip(params));
            tree.budget += COPIES_PER_TEST * tests.len();
            let (next, left) = (0, tests.len());
            flat.push(Row { index, next, left });
            tree.leaves.push(Leaf {
                tests,
                bindings,
                guard,
                cont,
            });
        }
        tree.node(self, &flat, None);
        for (local, param) in bound {
            self.define(local, param);
        }
        tree.leaves.into_iter().map(|leaf| leaf.cont).collect()
    }
}

impl Match<'_> {
    /// Goes to the first row that matches, or else to `otherwise`.
    fn node(&mut self, lowering: &mut Lowering, mut rows: &[Row], otherwise: Option<ContId>) {
        let loaded = self.loaded.len();
        // Counting the copies reads every row, so after a refusal it waits until half are gone.
        let mut worth_counting = rows.len();
        loop {
            let Some(first) = rows.first() else {
                break lowering.exit(
                    otherwise.map_or(Exit::Unreachable, |cont| Exit::Jump(cont, Vec::new())),
                );
            };
            let Some((&path, _)) = self.leaves[first.index].tests.get_index(first.next) else {
                let Some(failed) = self.leaf(lowering, first.index) else {
                    break;
                };
                lowering.enter(failed);
                rows = &rows[1..];
                continue;
            };
            if rows.len() <= worth_counting {
                if let Some(left) = self.budget.checked_sub(self.copies(path, rows)) {
                    self.budget = left;
                    break self.switch(lowering, path, rows, otherwise);
                }
                worth_counting = rows.len() / 2;
            }
            let minding = rows
                .iter()
                .take_while(|row| self.answer(row, path).is_some());
            let (minding, later) = rows.split_at(minding.count());
            let next = lowering.label();
            self.switch(lowering, path, minding, Some(next));
            lowering.enter(next);
            rows = later;
        }
        self.loaded.truncate(loaded);
    }

    /// The value that a row wants at a path, if it minds.
    fn answer(&self, row: &Row, path: PathId) -> Option<i64> {
        Some(self.leaves[row.index].tests.get(&path)?.value)
    }

    /// What switching all of `rows` on a path takes from the budget.
    fn copies(&self, path: PathId, rows: &[Row]) -> usize {
        let (mut outcomes, mut indifferent) = (FxHashSet::default(), 0);
        for row in rows {
            match self.answer(row, path) {
                Some(value) => _ = outcomes.insert(value),
                None if self.leaves[row.index].guard.is_some() => return usize::MAX,
                None => indifferent += 1 + row.left,
            }
        }
        outcomes.len() * indifferent
    }

    /// Gives the place to go on from if the row's guard fails.
    fn leaf(&mut self, lowering: &mut Lowering, row: usize) -> Option<ContId> {
        let bindings = self.leaves[row].bindings.clone();
        let values = Vec::from_iter(bindings.iter().map(|&(_, path)| self.load(lowering, path)));
        let failed = self.leaves[row].guard.map(|guard| {
            for (&(local, _), &value) in bindings.iter().zip(&values) {
                lowering.define(local, value);
            }
            let (held, failed) = (lowering.label(), lowering.label());
            lowering.condition(guard, held, failed);
            lowering.enter(held);
            failed
        });
        lowering.exit(Exit::Jump(self.leaves[row].cont, values));
        failed
    }

    /// The first of `rows` has a test on the path.
    fn switch(
        &mut self,
        lowering: &mut Lowering,
        path: PathId,
        rows: &[Row],
        otherwise: Option<ContId>,
    ) {
        self.decided.insert(path);
        let mut by_value = IndexMap::<i64, Vec<Row>, FxBuildHasher>::default();
        let mut indifferent = Vec::new();
        for mut row in rows.iter().copied() {
            let Some(value) = self.answer(&row, path) else {
                by_value.values_mut().for_each(|rows| rows.push(row));
                indifferent.push(row);
                continue;
            };
            let tested = self.leaves[row.index].tests[row.next..].keys();
            row.next += tested.take_while(|it| self.decided.contains(it)).count();
            row.left -= 1;
            let rows = by_value.entry(value);
            rows.or_insert_with(|| indifferent.clone()).push(row);
        }
        let test = self.leaves[rows[0].index].tests[&path].clone();
        let on = self.load(lowering, path);
        let cases: Vec<(i64, ContId)> = by_value
            .keys()
            .map(|&value| (value, lowering.label()))
            .collect();
        let default = (test.alternatives != Some(cases.len())).then(|| lowering.label());
        let arms: Vec<ContId> = cases.iter().map(|&(_, cont)| cont).chain(default).collect();
        lowering.exit(Exit::Switch(Switch {
            on,
            domain: test.domain,
            cases,
            default,
        }));
        for (arm, rows) in arms
            .into_iter()
            .zip(by_value.into_values().chain([indifferent]))
        {
            lowering.enter(arm);
            self.node(lowering, &rows, otherwise);
        }
        self.decided.remove(&path);
    }

    /// Reads a path as late as possible, since asking a record may never return.
    fn load(&mut self, lowering: &mut Lowering, path: PathId) -> Atom {
        if let Some(&value) = self.loaded.get(&path) {
            return value;
        }
        let value = match self.paths[path] {
            Path::Subject(subject) => subject,
            Path::Field(parent, layout, index) => {
                let object = self.load(lowering, parent);
                lowering.bind(
                    lowering.constants.layouts[layout].fields[index],
                    Op::Field(layout, object, index),
                )
            }
            Path::Byte(parent, index) => {
                let slice = self.load(lowering, parent);
                lowering.byte(slice, Atom::Word(index as i64))
            }
            Path::Ask(parent, method, repr) => {
                let record = self.load(lowering, parent);
                lowering.call(Callee::Method(method), vec![record], repr)
            }
        };
        self.loaded.insert(path, value);
        value
    }
}

struct Flattener<'a> {
    paths: &'a mut Interner<PathId, Path>,
    tests: Tests,
    bindings: Vec<(LocalId, PathId)>,
}

impl Flattener<'_> {
    fn pattern(&mut self, lowering: &mut Lowering, mut path: PathId, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(local) => self.bindings.push((*local, path)),
            PatternKind::Named(local, whole) => {
                self.bindings.push((*local, path));
                self.pattern(lowering, path, whole);
            }
            PatternKind::Literal(Literal::Int(int)) => self.test(path, *int, Domain::Word, None),
            PatternKind::Literal(Literal::Char(char)) => {
                self.test(path, *char as i64, Domain::Word, None)
            }
            PatternKind::Literal(Literal::Bool(bool)) => {
                self.test(path, (*bool).into(), Domain::Word, Some(2))
            }
            PatternKind::Literal(Literal::Double(_)) => {
                unreachable!("the checker refuses a Double as a pattern")
            }
            PatternKind::Literal(Literal::String(text))
                if lowering.source.types[pattern.ty].is_slice() =>
            {
                let length = Path::Field(path, lowering.slice_layout(), LENGTH);
                let length = self.paths.intern(length);
                self.test(length, text.len() as i64, Domain::Word, None);
                for (index, byte) in text.bytes().enumerate() {
                    let place = self.paths.intern(Path::Byte(path, index));
                    self.test(place, byte.into(), Domain::Word, None);
                }
            }
            PatternKind::Literal(Literal::String(text)) => {
                for char in text.chars() {
                    let head = self.uncons(lowering, &mut path, Repr::Word);
                    self.test(head, char as i64, Domain::Word, None);
                }
                self.test(path, NIL_TAG.into(), Domain::list(), Some(2));
            }
            PatternKind::List(items, tail) => {
                for item in items {
                    let element = lowering.repr(item.ty);
                    let head = self.uncons(lowering, &mut path, element);
                    self.pattern(lowering, head, item);
                }
                match tail {
                    Some(tail) => self.pattern(lowering, path, tail),
                    None => self.test(path, NIL_TAG.into(), Domain::list(), Some(2)),
                }
            }
            PatternKind::Tuple(parts) => self.fields(lowering, path, LayoutKind::Product, parts),
            PatternKind::Construct(member, fields) => {
                let alternatives = lowering.source.declarations[member.declaration]
                    .members
                    .len();
                if alternatives > 1 {
                    self.test(
                        path,
                        member.index.into(),
                        lowering.domain(pattern.ty),
                        Some(alternatives),
                    );
                }
                self.fields(lowering, path, lowering.constructor_kind(*member), fields);
            }
            PatternKind::Record(local, fields) => {
                self.bindings.extend(local.map(|local| (local, path)));
                for (member, field) in fields {
                    let answer = self.paths.intern(Path::Ask(
                        path,
                        member.index as usize,
                        lowering.repr(field.ty),
                    ));
                    self.pattern(lowering, answer, field);
                }
            }
        }
    }

    fn test(&mut self, path: PathId, value: i64, domain: Domain, alternatives: Option<usize>) {
        let test = Test {
            value,
            domain,
            alternatives,
        };
        self.tests.insert(path, test);
    }

    /// Tests that a list is not empty, moves on to its tail, and returns its head.
    fn uncons(&mut self, lowering: &mut Lowering, list: &mut PathId, element: Repr) -> PathId {
        self.test(*list, CONS_TAG.into(), Domain::list(), Some(2));
        let layout = lowering.cons_layout(element);
        let head = self.paths.intern(Path::Field(*list, layout, 0));
        *list = self.paths.intern(Path::Field(*list, layout, 1));
        head
    }

    fn fields(
        &mut self,
        lowering: &mut Lowering,
        path: PathId,
        kind: LayoutKind,
        fields: &[Pattern],
    ) {
        if fields.is_empty() {
            return;
        }
        let reprs = fields.iter().map(|field| lowering.repr(field.ty)).collect();
        let layout = lowering.layout(kind, reprs);
        for (index, field) in fields.iter().enumerate() {
            let field_path = self.paths.intern(Path::Field(path, layout, index));
            self.pattern(lowering, field_path, field);
        }
    }
}
