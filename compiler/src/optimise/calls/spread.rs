//! Finds the forms that a function's result can have, and spreads their fields over registers.

use crate::cps::*;
use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// All of these come back in registers.
const MAX_SLOTS: usize = 6;
const MAX_FORMS: usize = 3;
const MAX_DEPTH: usize = 3;

pub struct Spread {
    /// Each with its tag.
    pub forms: Vec<(i64, Part)>,
    /// If there are several forms, the first slot has the tag, and they share the others.
    pub slots: Vec<Repr>,
}

pub enum Part {
    Slot(usize),
    Immediate(u32),
    Object(LayoutId, Vec<Part>),
}

/// The fields that lead from a result to a part of it.
type Path = [(LayoutId, usize)];

struct Survey<'a> {
    constants: &'a Constants,
    incoming: SecondaryMap<Var, Vec<Atom>>,
    definitions: FxHashMap<Var, &'a Op>,
    /// What the function's calls of itself return, which by induction has one of the forms.
    own_results: FxHashSet<Var>,
}

impl Spread {
    /// A function that makes tail calls has none, since they would stop being tail calls.
    pub fn of(id: FunctionId, function: &Function, constants: &Constants) -> Option<Spread> {
        let mut returned = Vec::new();
        for cont in function
            .conts
            .values()
            .filter(|_| function.results() == [Repr::Pointer])
        {
            match &cont.exit {
                Exit::Return(results) => returned.extend(results),
                Exit::Call(_, _, None) => return None,
                _ => {}
            }
        }
        let definitions = function
            .statements()
            .filter_map(|statement| match statement {
                Statement::Let(var, op) => Some((*var, op)),
                _ => None,
            });
        let own_results = function.calls_of(id).filter_map(|(_, then)| then);
        let survey = Survey {
            constants,
            incoming: function.incoming(),
            definitions: definitions.collect(),
            own_results: own_results
                .map(|then| function.conts[then].params[0])
                .collect(),
        };
        let sources = survey.sources(returned, &[]);
        let mut spreads = (0..MAX_DEPTH)
            .rev()
            .map_while(|depth| survey.spread(&sources, depth));
        spreads.find(|spread| (1..=MAX_SLOTS).contains(&spread.slots.len()))
    }

    pub fn varies(&self) -> bool {
        self.forms.len() > 1
    }

    pub fn is_nested(&self) -> bool {
        let is_object = |part: &Part| matches!(part, Part::Object(..));
        (self.forms.iter())
            .any(|(_, form)| matches!(form, Part::Object(_, parts) if parts.iter().any(is_object)))
    }

    /// Enough of the result's type to tell its forms apart.
    pub fn domain(&self, constants: &Constants) -> Domain {
        let tags = self.forms.iter().map(|&(tag, _)| tag);
        let held = |wanted| match self.forms.iter().find(|&&(tag, _)| tag == wanted) {
            Some(&(_, Part::Object(it, _))) if constants.layouts[it].is_compact => Held::Compact,
            Some((_, Part::Object(..))) => Held::Object,
            _ => Held::Immediate,
        };
        Domain::Tag((0..=tags.max().unwrap_or(0)).map(held).collect())
    }
}

impl Survey<'_> {
    /// The values that can arrive in these, other than from the same part of the function's own result.
    fn sources(&self, mut pending: Vec<Atom>, path: &Path) -> Vec<Atom> {
        let (mut sources, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(atom) = pending.pop() {
            match atom.var() {
                _ if !seen.insert(atom) || self.is_own(atom, path) => {}
                Some(var) if !self.incoming[var].is_empty() => pending.extend(&self.incoming[var]),
                _ => sources.push(atom),
            }
        }
        sources
    }

    fn is_own(&self, atom: Atom, path: &Path) -> bool {
        atom.var()
            .is_some_and(|var| match (path, self.definitions.get(&var)) {
                ([], _) => self.own_results.contains(&var),
                ([outer @ .., last], Some(&&Op::Field(layout, object, index))) => {
                    *last == (layout, index) && self.is_own(object, outer)
                }
                _ => false,
            })
    }

    fn object(&self, atom: Atom) -> Option<(LayoutId, &[Atom])> {
        self.constants
            .object(atom, |var| self.definitions.get(&var).copied())
    }

    fn spread(&self, sources: &[Atom], depth: usize) -> Option<Spread> {
        // Code that serves several types may give one tag to an object and a constant, or to two layouts.
        let mut by_tag = IndexMap::<u32, (Option<LayoutId>, Vec<Atom>)>::new();
        for &source in sources {
            let layout = self.object(source).map(|(layout, _)| layout);
            let tag = match (source, layout.map(|it| &self.constants.layouts[it].kind)) {
                (Atom::Immediate(tag), _)
                | (_, Some(&LayoutKind::Variant(DataType::Declared(_), tag))) => tag,
                (_, Some(LayoutKind::Product)) => 0,
                _ => return None,
            };
            let (usual, alike) = by_tag.entry(tag).or_insert((layout, Vec::new()));
            alike.push(Some(source).filter(|_| *usual == layout)?);
        }
        let mut slots = Vec::from_iter((by_tag.len() > 1).then_some(Repr::Word));
        let mut forms = Vec::new();
        for (tag, (layout, alike)) in by_tag {
            let mut placer = Placer {
                taken: FxHashSet::from_iter((!slots.is_empty()).then_some(0)),
                slots: &mut slots,
                path: Vec::new(),
            };
            let form = layout.map(|layout| placer.object(self, layout, &alike, depth));
            forms.push((tag.into(), form.unwrap_or(Part::Immediate(tag))));
        }
        (forms.len() <= MAX_FORMS).then_some(Spread { forms, slots })
    }
}

/// Finds slots for the fields of one form.
struct Placer<'a> {
    slots: &'a mut Vec<Repr>,
    taken: FxHashSet<usize>,
    path: Vec<(LayoutId, usize)>,
}

impl Placer<'_> {
    fn object(
        &mut self,
        survey: &Survey,
        layout: LayoutId,
        objects: &[Atom],
        depth: usize,
    ) -> Part {
        let reprs = survey.constants.layouts[layout].fields.iter().enumerate();
        let parts = reprs.take(MAX_SLOTS + 1).map(|(index, &repr)| {
            self.path.push((layout, index));
            let fields = objects
                .iter()
                .filter_map(|&it| Some(survey.object(it)?.1[index]));
            let fields = survey.sources(fields.collect(), &self.path);
            let mut layouts = fields
                .iter()
                .map(|&it| survey.object(it).map(|(layout, _)| layout));
            let inner = layouts.next().flatten().filter(|&inner| {
                let is_tuple = survey.constants.layouts[inner].kind == LayoutKind::Product;
                depth > 0 && is_tuple && layouts.all(|other| other == Some(inner))
            });
            let part = match inner {
                Some(inner) => self.object(survey, inner, &fields, depth - 1),
                None => self.slot(repr),
            };
            self.path.pop();
            part
        });
        Part::Object(layout, parts.collect())
    }

    fn slot(&mut self, repr: Repr) -> Part {
        let is_free = |slot: &usize| self.slots[*slot] == repr && !self.taken.contains(slot);
        let slot = (0..self.slots.len()).find(is_free).unwrap_or_else(|| {
            self.slots.push(repr);
            self.slots.len() - 1
        });
        self.taken.insert(slot);
        Part::Slot(slot)
    }
}
