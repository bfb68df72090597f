//! Finds the values that no row of a match covers, and the rows that no value reaches.
//!
//! One search answers both: it splits the rows on the first column, as a decision tree would
//! (Maranget, "Warnings for pattern matching", 2007). It stays small for real programs because it
//! enters a branch only while that can still show something new.

use crate::typed::{
    Declaration, DeclarationId, Literal, MemberId, Pattern, PatternKind, Phrase, Type,
};
use cranelift_entity::PrimaryMap;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

/// The problem is NP-hard, so the search gives up after visiting this many patterns.
const MAX_STEPS: usize = 5_000_000;
/// It also gives up on rows that are alike for so many patterns, rather than exhaust the stack.
const MAX_DEPTH: usize = 200_000;
/// How many missing values are looked for.
const MAX_MISSING: usize = 3;

/// The outermost part of a pattern.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head {
    Int(i64),
    Char(char),
    Bool(bool),
    /// A string that is a `Text` or `Bytes`, by its number.
    Packed(usize),
    Nil,
    Cons,
    Tuple(usize),
    Constructor(MemberId),
    /// With a part for each of its destructors.
    Record(DeclarationId),
}

/// A value, where `None` stands for any.
#[derive(Clone)]
pub struct Witness(pub Option<(Head, Vec<Witness>)>);

pub struct Coverage {
    /// Some of the rows of values that are not covered.
    pub missing: Vec<Vec<Witness>>,
    pub reached: Vec<bool>,
}

/// `None` if the search gave up. The rows are well typed, and each has `width` patterns.
pub fn coverage<Body>(
    declarations: &PrimaryMap<DeclarationId, Declaration>,
    is_packed: &dyn Fn(Type) -> bool,
    rows: &[Phrase<Body>],
    width: usize,
) -> Option<Coverage> {
    let (mut search, rows) = Search::start(declarations, is_packed, rows);
    let mut missing = search.explore(rows, width, true, 0)?;
    missing.iter_mut().for_each(|values| values.reverse());
    Some(Coverage {
        missing,
        reached: search.reached,
    })
}

/// Patterns that complete a match on one value, each reachable after those before it. `first` is
/// to be the first of them. `None` if the search gave up.
pub fn completion<Body>(
    declarations: &PrimaryMap<DeclarationId, Declaration>,
    is_packed: &dyn Fn(Type) -> bool,
    rows: &[Phrase<Body>],
    first: Option<Head>,
) -> Option<Vec<Witness>> {
    let (mut search, mut rows) = Search::start(declarations, is_packed, rows);
    let mut next = first.map(|head| search.with_any_parts(head));
    let mut patterns = Vec::new();
    loop {
        if let Some(mut pattern) = next {
            let node = search.generalise(&mut pattern);
            rows.push(search.row([node].into_iter(), false));
            patterns.push(pattern);
        }
        let missing = search.explore(rows.clone(), 1, true, 0)?;
        next = missing.into_iter().flatten().next();
        if next.is_none() {
            return Some(patterns);
        }
    }
}

/// A pattern in `Search::nodes`, or `None` for one that matches anything.
type Node = Option<usize>;

/// The columns of a row are a linked list, so that the branches of the search share their tails.
#[derive(Clone, Copy)]
struct Cell {
    node: Node,
    rest: Option<usize>,
    /// This column and all after it match anything.
    is_open: bool,
}

#[derive(Clone, Copy)]
struct Row {
    number: usize,
    columns: Option<usize>,
    /// False if another branch is sure to reach this row whenever this one does.
    is_relevant: bool,
    /// It may refuse any value, so it covers none.
    is_guarded: bool,
}

type ByHead = IndexMap<Head, Vec<usize>, FxBuildHasher>;

/// The positions of some rows, by what they have in one column.
#[derive(Default)]
struct Column {
    by_head: ByHead,
    wild: Vec<usize>,
}

struct Search<'d> {
    declarations: &'d PrimaryMap<DeclarationId, Declaration>,
    is_packed: &'d dyn Fn(Type) -> bool,
    strings: IndexSet<String>,
    nodes: Vec<(Head, Vec<Node>)>,
    cells: Vec<Cell>,
    reached: Vec<bool>,
    steps: usize,
}

impl<'d> Search<'d> {
    fn start<Body>(
        declarations: &'d PrimaryMap<DeclarationId, Declaration>,
        is_packed: &'d dyn Fn(Type) -> bool,
        phrases: &[Phrase<Body>],
    ) -> (Self, Vec<Row>) {
        let mut search = Search {
            declarations,
            is_packed,
            strings: IndexSet::new(),
            nodes: Vec::new(),
            cells: Vec::new(),
            reached: Vec::new(),
            steps: 0,
        };
        let row = |phrase: &Phrase<Body>| {
            let nodes: Vec<_> = phrase
                .patterns
                .iter()
                .map(|it| search.simplify(it))
                .collect();
            search.row(nodes.into_iter(), phrase.guard.is_some())
        };
        let rows = phrases.iter().map(row).collect();
        (search, rows)
    }

    fn row(&mut self, nodes: impl DoubleEndedIterator<Item = Node>, is_guarded: bool) -> Row {
        self.reached.push(false);
        Row {
            number: self.reached.len() - 1,
            columns: self.prepend(nodes, None),
            is_relevant: true,
            is_guarded,
        }
    }

    /// Makes a pattern of a value. A literal is one of endlessly many, so it becomes `_`.
    fn generalise(&mut self, value: &mut Witness) -> Node {
        let is_literal = |head| matches!(head, Head::Int(_) | Head::Char(_) | Head::Packed(_));
        value.0.take_if(|(head, _)| is_literal(*head));
        let (head, parts) = value.0.as_mut()?;
        let parts = parts.iter_mut().map(|it| self.generalise(it)).collect();
        self.node(*head, parts)
    }

    fn with_any_parts(&self, head: Head) -> Witness {
        Witness(Some((head, vec![Witness(None); self.arity(head)])))
    }

    fn simplify(&mut self, pattern: &Pattern) -> Node {
        let is_packed = self.is_packed;
        let mut all = |patterns: &[Pattern]| -> Vec<Node> {
            patterns.iter().map(|part| self.simplify(part)).collect()
        };
        let (head, parts) = match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) => return None,
            PatternKind::Named(_, whole) => return self.simplify(whole),
            PatternKind::Literal(Literal::Int(int)) => (Head::Int(*int), Vec::new()),
            PatternKind::Literal(Literal::Double(_)) => {
                unreachable!("the parser refuses a Double in a pattern")
            }
            PatternKind::Literal(Literal::Char(char)) => (Head::Char(*char), Vec::new()),
            PatternKind::Literal(Literal::Bool(bool)) => (Head::Bool(*bool), Vec::new()),
            PatternKind::Literal(Literal::String(text)) if is_packed(pattern.ty) => (
                Head::Packed(self.strings.insert_full(text.clone()).0),
                Vec::new(),
            ),
            PatternKind::Literal(Literal::String(text)) => {
                let items = text
                    .chars()
                    .map(|char| self.node(Head::Char(char), Vec::new()))
                    .collect();
                return self.list(items, None);
            }
            PatternKind::List(items, rest) => {
                let items = all(items);
                return self.list(items, rest.as_deref());
            }
            PatternKind::Tuple(parts) => (Head::Tuple(parts.len()), all(parts)),
            PatternKind::Construct(member, parts) => (Head::Constructor(*member), all(parts)),
            PatternKind::Record(_, fields) => {
                let head = Head::Record(fields.first()?.0.declaration);
                let mut parts = vec![None; self.arity(head)];
                for (member, field) in fields {
                    parts[member.index as usize] = self.simplify(field);
                }
                (head, parts)
            }
        };
        self.node(head, parts)
    }

    fn node(&mut self, head: Head, parts: Vec<Node>) -> Node {
        self.nodes.push((head, parts));
        Some(self.nodes.len() - 1)
    }

    fn list(&mut self, items: Vec<Node>, rest: Option<&Pattern>) -> Node {
        let end = match rest {
            Some(rest) => self.simplify(rest),
            None => self.node(Head::Nil, Vec::new()),
        };
        items
            .into_iter()
            .rfold(end, |rest, item| self.node(Head::Cons, vec![item, rest]))
    }

    fn arity(&self, head: Head) -> usize {
        match head {
            Head::Int(_) | Head::Char(_) | Head::Bool(_) | Head::Packed(_) | Head::Nil => 0,
            Head::Cons => 2,
            Head::Tuple(length) => length,
            Head::Constructor(id) => self.declarations[id.declaration].members[id.index as usize]
                .arguments
                .len(),
            Head::Record(id) => self.declarations[id].members.len(),
        }
    }

    /// Some other heads of the type of those `present`, unless there are none to tell the type.
    fn absent_heads(&self, present: &ByHead) -> Option<Vec<Head>> {
        let absent = |heads: &mut dyn Iterator<Item = Head>, limit| {
            heads
                .filter(|head| !present.contains_key(head))
                .take(limit)
                .collect()
        };
        Some(match *present.first()?.0 {
            Head::Int(_) => absent(&mut (0..).map(Head::Int), 1),
            Head::Char(_) => absent(&mut ('a'..=char::MAX).chain('\0'..'a').map(Head::Char), 1),
            Head::Bool(_) => absent(&mut [true, false].into_iter().map(Head::Bool), MAX_MISSING),
            Head::Nil | Head::Cons => absent(&mut [Head::Nil, Head::Cons].into_iter(), MAX_MISSING),
            Head::Packed(_) => vec![Head::Packed(self.strings.len())],
            Head::Tuple(_) | Head::Record(_) => Vec::new(),
            Head::Constructor(MemberId { declaration, .. }) => {
                let indices = 0..self.declarations[declaration].members.len() as u32;
                absent(
                    &mut indices.map(|index| Head::Constructor(MemberId { declaration, index })),
                    MAX_MISSING,
                )
            }
        })
    }

    fn column(&self, nodes: impl Iterator<Item = (usize, Node)>) -> Column {
        let mut column = Column::default();
        for (position, node) in nodes {
            match node {
                Some(node) => column.by_head.entry(self.nodes[node].0).or_default(),
                None => &mut column.wild,
            }
            .push(position);
        }
        column
    }

    fn second_node(&self, row: Cell) -> Node {
        self.cells[row.rest?].node
    }

    /// The rows that are `wild` in the first column join the branch of every head there, only as
    /// rivals of that head's own rows. This sorts them by their second column, if some head is absent
    /// from it: then a row that is wild there can always avoid those that are not.
    fn sort_rivals(&self, rows: &[Cell], wild: &[usize]) -> Option<Column> {
        let second = |at: usize| (at, self.second_node(rows[at]));
        let absent = self.absent_heads(&self.column((0..rows.len()).map(second)).by_head)?;
        (!absent.is_empty()).then(|| self.column(wild.iter().copied().map(second)))
    }

    /// The only `rivals` that can keep one of the rows at `own` from being reached.
    fn rivals_of(&self, own: &[usize], rows: &[Cell], rivals: &Column) -> Vec<usize> {
        let own = self.column(own.iter().map(|&at| (at, self.second_node(rows[at]))));
        let alike = own.by_head.keys().filter_map(|it| rivals.by_head.get(it));
        alike.flatten().chain(&rivals.wild).copied().collect()
    }

    fn is_open(&self, columns: Option<usize>) -> bool {
        columns.is_none_or(|cell| self.cells[cell].is_open)
    }

    fn prepend(
        &mut self,
        nodes: impl DoubleEndedIterator<Item = Node>,
        rest: Option<usize>,
    ) -> Option<usize> {
        nodes.rfold(rest, |rest, node| {
            self.steps += 1;
            self.cells.push(Cell {
                node,
                rest,
                is_open: node.is_none() && self.is_open(rest),
            });
            Some(self.cells.len() - 1)
        })
    }

    /// Marks the rows that can be reached. If `wants_missing`, gives values that no row covers,
    /// each with its last column first.
    fn explore(
        &mut self,
        mut rows: Vec<Row>,
        width: usize,
        mut wants_missing: bool,
        depth: usize,
    ) -> Option<Vec<Vec<Witness>>> {
        self.steps += rows.len() + 1;
        if self.steps > MAX_STEPS || depth > MAX_DEPTH {
            return None;
        }
        if let Some(open) = rows
            .iter()
            .position(|row| !row.is_guarded && self.is_open(row.columns))
        {
            rows.truncate(open + 1);
            wants_missing = false;
        }
        // Some value matches any one row, and nothing but guarded ones stands before the first.
        let guarded = rows.iter().take_while(|row| row.is_guarded).count();
        for row in rows.drain(..guarded) {
            self.reached[row.number] = true;
        }
        if let Some(first) = rows.first() {
            self.reached[first.number] = true;
        }
        while !wants_missing
            && rows
                .last()
                .is_some_and(|row| !row.is_relevant || self.reached[row.number])
        {
            rows.pop();
        }
        if rows.is_empty() {
            return Some(Vec::from_iter(
                wants_missing.then(|| vec![Witness(None); width]),
            ));
        }

        // No row is out of columns, since the first is not.
        let cells: Vec<Cell> = rows
            .iter()
            .filter_map(|row| Some(self.cells[row.columns?]))
            .collect();
        let Column { by_head, wild } = self.column(cells.iter().map(|cell| cell.node).enumerate());
        let absent = self.absent_heads(&by_head);
        let is_complete = absent.as_ref().is_some_and(Vec::is_empty);
        let rivals = match is_complete || by_head.len() < 2 {
            true => None,
            false => self.sort_rivals(&cells, &wild),
        };

        let mut missing = Vec::new();
        if !is_complete {
            let others = wild
                .iter()
                .map(|&at| Row {
                    columns: cells[at].rest,
                    ..rows[at]
                })
                .collect();
            let tails = self.explore(others, width - 1, wants_missing, depth + 1)?;
            let firsts = absent.map_or(vec![Witness(None)], |heads| {
                heads
                    .into_iter()
                    .map(|it| self.with_any_parts(it))
                    .collect()
            });
            missing = combine(tails, firsts);
        }
        for (head, mut positions) in by_head {
            match &rivals {
                Some(rivals) => positions.extend(self.rivals_of(&positions, &cells, rivals)),
                None => positions.extend(&wild),
            }
            positions.sort();
            let (arity, cells_before) = (self.arity(head), self.cells.len());
            let specialise = |at: usize| {
                let Cell { node, rest, .. } = cells[at];
                let parts = node.map_or(vec![None; arity], |node| self.nodes[node].1.clone());
                let is_relevant = rows[at].is_relevant && (is_complete || node.is_some());
                Row {
                    columns: self.prepend(parts.into_iter(), rest),
                    is_relevant,
                    ..rows[at]
                }
            };
            let branch = positions.into_iter().map(specialise).collect();
            // What is missing here is also missing for an absent head.
            let wants_more = wants_missing && is_complete && missing.len() < MAX_MISSING;
            for mut values in self.explore(branch, width - 1 + arity, wants_more, depth + 1)? {
                let parts = values.drain(width - 1..).rev().collect();
                values.push(Witness(Some((head, parts))));
                missing.push(values);
            }
            self.cells.truncate(cells_before);
        }
        missing.truncate(MAX_MISSING);
        Some(missing)
    }
}

/// Puts each of `firsts` in front of each of `tails`.
fn combine(mut tails: Vec<Vec<Witness>>, firsts: Vec<Witness>) -> Vec<Vec<Witness>> {
    if let [only] = firsts.as_slice() {
        tails.iter_mut().for_each(|tail| tail.push(only.clone()));
        return tails;
    }
    let pairs = tails
        .iter()
        .flat_map(|tail| firsts.iter().map(move |first| (tail, first)));
    pairs
        .take(MAX_MISSING)
        .map(|(tail, first)| tail.iter().chain([first]).cloned().collect())
        .collect()
}
