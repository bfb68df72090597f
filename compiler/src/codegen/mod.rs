//! From CPS to an object file, through Cranelift.
//!
//! A continuation becomes a block, and a function uses the native stack. A process becomes one
//! native function that takes a frame, and can be entered at each place where it may have to wait.

mod arithmetic;
mod array;
mod channel;
mod compact;
mod constant;
mod control;
mod data;
mod emitter;
mod escape;
mod expect;
mod heap;
mod lines;
mod machine;
mod pairs;
mod poll;
mod process;
mod race;
mod release;
mod relocate;
mod shelf;
mod strings;
mod stubs;
mod switch;
mod translate;
mod unit;

use crate::cps::{Mentions, Program};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Sources;
use unit::Unit;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Clif,
    Assembly,
    Object,
}

pub fn generate(
    program: &Program,
    sources: &Sources,
    output: Output,
) -> Result<Vec<u8>, Diagnostic> {
    let generate = || {
        let reachable: Vec<_> = Mentions::new(program).reachable().collect();
        let mut unit = Unit::new(program, sources, &reachable)?;
        reachable
            .into_iter()
            .for_each(|id| translate::function(&mut unit, id));
        stubs::define(&mut unit)?;
        unit.finish(output)
    };
    generate().map_err(|fault: Fault| {
        Diagnostic::error(Code::TooLarge, format!("cannot generate code: {fault}"))
    })
}

/// A limit of Cranelift or of the object headers; no program should meet any other fault.
type Fault = Box<dyn std::error::Error>;
