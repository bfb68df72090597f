//! What is known of values along one way through a definition.

use super::numbers::Fact;
use super::sizes::Bound;
use crate::typed::*;
use std::rc::Rc;

/// A value that nothing is known of but what the [`Knowledge`] says.
pub type Atom = usize;

#[derive(Clone)]
pub enum Value {
    Plain(Term),
    Built(Rc<Cell>),
    /// That of a call which cannot return.
    Never,
}

/// An atom, or else 0, plus a number, which wraps round. For an array, `Text` or `Bytes` it is the length.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Term(pub Option<Atom>, pub i64);

pub struct Cell {
    pub constructor: Constructor,
    pub fields: Vec<Value>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Constructor {
    Tuple,
    Nil,
    Cons,
    Declared(MemberId),
}

#[derive(Default)]
pub struct Traits {
    /// It may be made of constructors.
    pub has_size: bool,
    pub is_parameter: bool,
    pub bounds: Vec<Bound>,
    /// If there are any, it is one of these.
    pub choices: Vec<Value>,
    /// A number that it is no farther from 0 than, and whether it is nearer even if that is not known to differ from 0.
    pub magnitude: Option<(Term, bool)>,
}

pub struct Knowledge<'a> {
    pub program: &'a Program,
    pub atoms: Vec<Traits>,
    /// These two hold only on the present way, and are forgotten as it is left.
    pub facts: Vec<Fact>,
    shapes: Vec<(Atom, Rc<Cell>)>,
}

#[derive(Clone, Copy)]
pub struct Mark(usize, usize);

impl Value {
    pub fn built(constructor: Constructor, fields: Vec<Value>) -> Value {
        Value::Built(Rc::new(Cell {
            constructor,
            fields,
        }))
    }

    pub fn term(&self) -> Option<Term> {
        match *self {
            Value::Plain(term) => Some(term),
            _ => None,
        }
    }
}

impl<'a> Knowledge<'a> {
    pub fn new(program: &'a Program) -> Self {
        Knowledge {
            program,
            atoms: Vec::new(),
            facts: Vec::new(),
            shapes: Vec::new(),
        }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.facts.len(), self.shapes.len())
    }

    pub fn forget_since(&mut self, Mark(facts, shapes): Mark) {
        self.facts.truncate(facts);
        self.shapes.truncate(shapes);
    }

    pub fn new_atom(&mut self, traits: Traits) -> Term {
        self.atoms.push(traits);
        Term(Some(self.atoms.len() - 1), 0)
    }

    pub fn unknown(&mut self, ty: Type) -> Value {
        self.bounded(ty, Vec::new())
    }

    pub fn bounded(&mut self, ty: Type, bounds: Vec<Bound>) -> Value {
        let kind = &self.program.types[ty];
        let has_size =
            is_data(self.program, ty) || matches!(kind, TypeKind::Variable(_) | TypeKind::Tuple(_));
        Value::Plain(self.new_atom(Traits {
            has_size,
            bounds,
            ..Traits::default()
        }))
    }

    pub fn one_of(&mut self, ty: Type, choices: Vec<Value>) -> Value {
        let value = self.unknown(ty);
        self.atoms
            .last_mut()
            .expect("it has just been made")
            .choices = choices;
        value
    }

    pub fn shape(&self, value: &Value) -> Option<Rc<Cell>> {
        match value {
            Value::Built(cell) => Some(Rc::clone(cell)),
            Value::Plain(Term(Some(atom), _)) => self
                .shapes
                .iter()
                .rfind(|it| it.0 == *atom)
                .map(|it| Rc::clone(&it.1)),
            _ => None,
        }
    }

    /// The fields of a value, on a way where it has this constructor.
    pub fn open(&mut self, value: &Value, constructor: Constructor, types: &[Type]) -> Vec<Value> {
        if let Some(cell) = self.shape(value).filter(|it| it.constructor == constructor) {
            return cell.fields.clone();
        }
        let field = |(index, &ty)| {
            let bounds = self.bounds_of_field(value, constructor, index);
            self.bounded(ty, bounds)
        };
        let fields: Vec<_> = types.iter().enumerate().map(field).collect();
        if let (Value::Plain(Term(Some(atom), _)), None) = (value, self.shape(value)) {
            self.shapes.push((
                *atom,
                Rc::new(Cell {
                    constructor,
                    fields: fields.clone(),
                }),
            ));
        }
        fields
    }
}

/// A list, or a `data` type that is not packed.
pub fn is_data(program: &Program, ty: Type) -> bool {
    match program.types[ty] {
        TypeKind::List(_) => true,
        ref kind @ TypeKind::Declared(id, _) => {
            kind.packed().is_none() && program.declarations[id].kind == DeclarationKind::Data
        }
        _ => false,
    }
}
