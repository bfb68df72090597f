//! Makes random programs that are well typed, and end, by construction.
//!
//! Everything that a process computes or receives is mixed into an Int, its *digest*. The network
//! is a tree with `main` at the root, and each process's last act is to send its digest towards
//! the root, so a wrong value anywhere is very likely to change the program's result.

mod digest;
mod draft;
mod expression;
mod function;
mod pattern;
mod process;
mod session;
mod stream;
mod types;

use std::collections::HashMap;
use std::ops::RangeInclusive;

use fastrand::Rng;

use super::tree::{Declaration, Definition, Expr, Name, Operator, Program, Protocol, Type};
use function::Callable;

struct Generator {
    rng: Rng,
    names: usize,
    /// Each comes after everything that it uses.
    definitions: Vec<Definition>,
    declarations: Vec<Declaration>,
    protocols: HashMap<Name, Protocol>,
    functions: Vec<Callable>,
    digest_functions: Vec<(Type, Name)>,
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

pub fn program(rng: Rng) -> Program {
    let mut generator = Generator {
        rng,
        names: 0,
        definitions: Vec::new(),
        declarations: Vec::new(),
        protocols: HashMap::new(),
        functions: Vec::new(),
        digest_functions: Vec::new(),
        detours: 0,
    };
    // Some programs are mostly functions, and some mostly processes.
    // Small ones matter too: the optimiser sees through them from end to end.
    let size = generator.pick(&[1, 2, 2, 3, 6]);
    let functions = generator.rng.usize(0..=size);
    generator.several(1..=3, Generator::declare_type);
    generator.several(functions..=functions, Generator::define_functions);
    generator.detours = 2 * (size - functions) + 1;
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
