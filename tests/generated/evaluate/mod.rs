//! What a generated program means: the plainest reading of the language, with no concern for speed.

mod channel;
mod expression;
mod library;
mod packed;
mod process;
mod race;

use std::collections::HashMap;
use std::rc::Rc;

use super::tree::{
    Body, Constructor, Definition, Field, Function, Name, Pattern, Process, Program,
};

/// Why a program has no result.
#[derive(Clone, Copy, PartialEq)]
pub enum Stop {
    /// It ends in a run-time error.
    Failure,
    /// It takes too many steps, or does something whose outcome the language leaves open.
    Unsuitable,
}

type Evaluated<T> = Result<T, Stop>;

const STEP_LIMIT: i64 = 250_000;

#[derive(Clone)]
enum Value<'p> {
    Int(i64),
    Double(f64),
    Char(char),
    Data(Constructor, Rc<[Value<'p>]>),
    /// The items of an array, the Chars of a `Text`, or the Ints of `Bytes`.
    Packed(Rc<[Value<'p>]>),
    Record(&'p [Field], Scope<'p>),
    /// The seed, its pattern and the fields.
    Unfolding(Rc<Value<'p>>, &'p Pattern, &'p [Field], Scope<'p>),
    /// The function of the Prelude that made it, and the arguments.
    LibraryRecord(&'static str, Rc<[Value<'p>]>),
    Stored(Name, &'p Body, Scope<'p>),
    LocalFunction(&'p Function, Scope<'p>),
}

impl Value<'_> {
    fn is_true(&self) -> bool {
        matches!(self, Value::Data(Constructor::Bool(true), _))
    }
}

impl From<bool> for Value<'_> {
    fn from(truth: bool) -> Self {
        Value::Data(Constructor::Bool(truth), Rc::new([]))
    }
}

#[derive(Clone, Default)]
struct Scope<'p>(Option<Rc<(Name, Value<'p>, Scope<'p>)>>);

impl<'p> Scope<'p> {
    fn with(&self, name: Name, value: Value<'p>) -> Self {
        Self(Some(Rc::new((name, value, self.clone()))))
    }

    fn find(&self, wanted: Name) -> Option<&Value<'p>> {
        let (name, value, outer) = &**self.0.as_ref()?;
        if *name == wanted {
            Some(value)
        } else {
            outer.find(wanted)
        }
    }
}

struct Evaluator<'p> {
    functions: HashMap<Name, &'p Function>,
    processes: HashMap<Name, &'p Process>,
    steps_left: i64,
}

/// The Int that the program's `main` sends.
pub fn result(program: &Program) -> Evaluated<i64> {
    let mut evaluator = Evaluator {
        functions: HashMap::new(),
        processes: HashMap::new(),
        steps_left: STEP_LIMIT,
    };
    for definition in &program.definitions {
        match definition {
            Definition::Functions(group) => {
                let named = group.iter().map(|function| (function.name, function));
                evaluator.functions.extend(named);
            }
            Definition::Process(process) => {
                evaluator.processes.insert(process.name, process);
            }
            Definition::Type(_) | Definition::Protocol(_) => {}
        }
    }
    process::run(evaluator, program.main)
}

impl Evaluator<'_> {
    fn spend(&mut self, steps: i64) -> Evaluated<()> {
        self.steps_left -= steps;
        (self.steps_left > 0).then_some(()).ok_or(Stop::Unsuitable)
    }
}
