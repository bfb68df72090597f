//! Where a process may be stopped, in a program that can lose a channel. `count` notes what is held there.

use crate::cps::*;
use rustc_hash::FxHashSet;

/// The functions that may return because their process is being stopped.
pub struct MayStop(FxHashSet<FunctionId>);

impl MayStop {
    /// One that makes no call and has no loop never looks for an interrupt.
    pub fn find(program: &Program, mentions: &Mentions) -> MayStop {
        let may_stop = |&id: &FunctionId| {
            let function = &program.functions[id];
            let leaves = |cont: &Cont| matches!(cont.exit, Exit::Call(..) | Exit::Fail(..));
            function.conts.values().any(leaves)
                || function.statements().any(|it| comes_after(it).is_some())
                || Graph::new(function).has_loop()
        };
        MayStop(mentions.reachable().filter(may_stop).collect())
    }
}

/// The escapes that a continuation needs, besides those of its statements.
#[derive(Clone, Copy, Default)]
pub struct Wanted {
    pub is_on: bool,
    pub after_call: bool,
    pub on_entry: bool,
    pub at_exit: bool,
}

pub fn wanted(
    function: &Function,
    graph: &Graph,
    here: ContId,
    may_stop: Option<&MayStop>,
) -> Wanted {
    let Some(MayStop(may_stop)) = may_stop else {
        return Wanted::default();
    };
    let is_stopping_call = |&from: &ContId| match function.conts[from].exit {
        Exit::Call(Callee::Direct(callee), ..) => may_stop.contains(&callee),
        Exit::Call(..) => true,
        _ => false,
    };
    Wanted {
        is_on: true,
        after_call: graph.predecessors[here].iter().any(is_stopping_call),
        on_entry: graph.is_loop_header(here) || (here == function.entry && function.is_process()),
        at_exit: match function.conts[here].exit {
            Exit::Call(_, _, then) => then.is_some() || !function.is_process(),
            Exit::Race(_) | Exit::Fail(..) => true,
            _ => false,
        },
    }
}

/// Whether a statement's escape comes after it or before, if it needs one.
pub fn comes_after(statement: &Statement) -> Option<bool> {
    match statement {
        Statement::Send(..) | Statement::Receive(..) => Some(false),
        Statement::Let(_, Op::Checked(Checked::Equal, ..)) => Some(true),
        Statement::Let(_, op @ Op::Checked(..)) => (!op.is_pure()).then_some(false),
        Statement::Let(_, Op::Primitive(primitive, ..)) => {
            primitive.signature().can_fail.then_some(true)
        }
        _ => None,
    }
}
