//! Makes random programs that are well typed, and end, by construction.
//!
//! Everything that a process computes or receives is mixed into an Int, its *digest*. The network
//! is a tree with `main` at the root, and each process's last act is to send its digest towards
//! the root, so a wrong value anywhere is very likely to change the program's result.

mod call;
mod digest;
mod draft;
mod exercise;
mod expression;
mod function;
mod hazard;
mod idiom;
mod loss;
mod packed;
mod pattern;
mod pool;
mod prelude;
mod process;
mod rebuild;
mod session;
mod stream;
mod types;

use std::collections::HashMap;
use std::ops::RangeInclusive;

use fastrand::Rng;

use super::tree::{
    BUILT_IN_NAMES, Declaration, Definition, Expr, Name, Operator, Program, Protocol, Type,
};
use function::Callable;
use hazard::Hazard;

/// Each has all that those before it have.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Forms {
    Plain,
    Pools,
    /// `watch`, `cancel` and `lost`. Only what is under watch may fail.
    Losses,
}

struct Generator {
    forms: Forms,
    rng: Rng,
    names: usize,
    /// Each comes after everything that it uses.
    definitions: Vec<Definition>,
    declarations: Vec<Declaration>,
    protocols: HashMap<Name, Protocol>,
    /// For the protocol of each pool's members.
    clients: HashMap<Name, pool::Client>,
    functions: Vec<Callable>,
    library: Vec<Callable>,
    digest_functions: Vec<(Type, Name)>,
    sample_functions: Vec<(Type, Name)>,
    /// Some divisors and exponents are left unguarded.
    may_fail: bool,
    hazard: Hazard,
    /// A stored process may be run among others that fail, where it would matter when it cancels.
    is_stored: bool,
    /// The code will be cancelled before anything that it sends is read, so it need not end.
    is_unheeded: bool,
    /// Nothing can be inferred about a channel that is cancelled, so later processes have signatures.
    has_cancelled: bool,
    /// Arrays, `Text` and `Bytes` are among the types. They would crowd out the rest if they always were.
    packs: bool,
    /// How many more times a process may do something besides working through its channels.
    detours: usize,
}

/// What an expression may use.
#[derive(Clone, Default)]
struct Scope {
    variables: Vec<(Name, Type)>,
    local_functions: Vec<Callable>,
    /// The functions being defined, and the first arguments with which calling them will end.
    recursive: Vec<Callable>,
    smaller: Vec<Expr>,
    /// No signature fixes the types here.
    inferred: bool,
}

pub fn program(mut rng: Rng, forms: Forms) -> Program {
    let mut generator = Generator {
        packs: rng.get_seed().is_multiple_of(3),
        may_fail: rng.u32(..4) == 0 && forms != Forms::Losses,
        hazard: Hazard::Nowhere,
        is_stored: false,
        is_unheeded: false,
        has_cancelled: false,
        forms,
        rng,
        names: BUILT_IN_NAMES.len(),
        definitions: Vec::new(),
        declarations: prelude::declarations(),
        protocols: HashMap::new(),
        clients: HashMap::new(),
        functions: Vec::new(),
        library: prelude::functions(),
        digest_functions: Vec::new(),
        sample_functions: Vec::new(),
        detours: 0,
    };
    if generator.packs {
        let functions = packed::functions(generator.may_fail);
        generator.library.extend(functions);
    }
    // Small programs matter most: the optimiser sees through them from end to end.
    let (functions, detours) = match generator.rng.usize(..10) {
        0..=5 => (generator.pick(&[1, 1, 2]), 0),
        _ => {
            let size = generator.pick(&[1, 1, 2, 2, 3, 6]);
            let functions = generator.rng.usize(0..=size / 2);
            (functions, 2 * (size - functions) + 1)
        }
    };
    generator.several(0..=2, Generator::declare_type);
    generator.several(functions..=functions, Generator::define_functions);
    generator.detours = match forms {
        Forms::Plain => detours,
        Forms::Pools => detours.max(2),
        Forms::Losses => detours + generator.pick(&[0, 0, 2, 4]),
    };
    let main = generator.define_main();
    Program {
        definitions: generator.definitions,
        main,
    }
}

impl Generator {
    fn name(&mut self) -> Name {
        self.names += 1;
        Name(self.names)
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(0..100) < percent
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    /// A random one of the items that pass a test.
    fn pick_where<T: Clone>(&mut self, items: &[T], test: impl Fn(&T) -> bool) -> Option<T> {
        let passed: Vec<_> = items.iter().filter(|item| test(item)).collect();
        self.rng.choice(passed).cloned()
    }

    fn several<T>(
        &mut self,
        count: RangeInclusive<usize>,
        mut make: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        (0..self.rng.usize(count)).map(|_| make(self)).collect()
    }
}

fn binary(left: Expr, operator: Operator, right: Expr) -> Expr {
    Expr::Binary(operator, Box::new([left, right]))
}
