//! Checks the invariants of the form, so that a pass which breaks one is caught at once.

use super::*;
use cranelift_entity::SecondaryMap;

/// In a debug build, panics if the program that `pass` has left is malformed.
pub fn verify(program: &Program, pass: &str) {
    if !cfg!(debug_assertions) {
        return;
    }
    for id in Mentions::new(program).reachable() {
        let function = &program.functions[id];
        if let Err(fault) = (Verifier { program, function }).function() {
            panic!("after {pass}: {fault}\n{id} = {function}");
        }
    }
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
}

type Verdict = Result<(), String>;

fn require(holds: bool, fault: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(fault()) }
}

impl Verifier<'_> {
    fn function(&self) -> Verdict {
        let graph = Graph::new(self.function);
        require(graph.predecessors[self.function.entry].is_empty(), || {
            "the entry is jumped to".into()
        })?;
        self.scopes(&graph)?;
        for &id in &graph.order {
            let cont = &self.function.conts[id];
            for statement in &cont.statements {
                self.statement(statement)
                    .map_err(|fault| format!("{fault} in `{statement}`"))?;
            }
            self.exit(&graph, &cont.exit)
                .map_err(|fault| format!("{fault} in `{}`", cont.exit))?;
        }
        Ok(())
    }

    /// Every variable is bound once, where it dominates all its uses.
    fn scopes(&self, graph: &Graph) -> Verdict {
        let mut home = SecondaryMap::<Var, Option<ContId>>::new();
        let mut faults = Vec::new();
        for &id in &graph.order {
            let cont = &self.function.conts[id];
            let mut step = |read: Vec<Atom>, bound: Vec<Var>| {
                for var in read.into_iter().filter_map(Atom::var) {
                    if !home[var].is_some_and(|home| graph.dominates(home, id)) {
                        faults.push(format!("{var} is not in scope in {id}"));
                    }
                }
                for var in bound {
                    if home[var].replace(id).is_some() {
                        faults.push(format!("{var} is bound twice"));
                    }
                }
            };
            step(Vec::new(), cont.params.clone());
            for statement in &cont.statements {
                let (mut read, mut bound) = (Vec::new(), Vec::new());
                statement.for_each_atom(|&atom| read.push(atom));
                statement.for_each_bound(|&var| bound.push(var));
                step(read, bound);
            }
            let mut read = Vec::new();
            cont.exit.for_each_atom(|&atom| read.push(atom));
            step(read, Vec::new());
        }
        faults.into_iter().next().map_or(Ok(()), Err)
    }

    fn matches(&self, atoms: &[Atom], expected: &[Repr]) -> Verdict {
        let found = self.function.reprs(atoms);
        require(found == expected, || {
            format!("expected {expected:?}, found {found:?}")
        })
    }

    fn arguments(&self, callee: FunctionId, arguments: &[Atom]) -> Verdict {
        self.matches(arguments, &self.program.functions[callee].param_reprs())
    }

    fn statement(&self, statement: &Statement) -> Verdict {
        let layouts = &self.program.constants.layouts;
        match *statement {
            Statement::Let(_, Op::Construct(layout, ref fields)) => {
                self.matches(fields, &layouts[layout].fields)
            }
            Statement::Let(var, Op::Field(layout, object, index)) => self.matches(
                &[object, Atom::Var(var)],
                &[Repr::Pointer, layouts[layout].fields[index]],
            ),
            Statement::Let(var, Op::Arithmetic(_, a, b)) => {
                self.matches(&[a, b], &[self.function.vars[var]; 2])
            }
            Statement::Let(_, Op::Compare(_, a, b)) => self.matches(&[a], &[self.function.repr(b)]),
            Statement::Retain(value) | Statement::Drop(value) => {
                self.matches(&[value], &[Repr::Pointer])
            }
            Statement::Send(end, ..) | Statement::Receive(_, end) | Statement::Close(end) => {
                require(self.function.is_process(), || {
                    "a function uses a channel".into()
                })?;
                self.matches(&[end], &[Repr::End])
            }
            Statement::Spawn(callee, ref arguments) => self.arguments(callee, arguments),
            _ => Ok(()),
        }
    }

    fn exit(&self, graph: &Graph, exit: &Exit) -> Verdict {
        let params = |cont: ContId| {
            self.function
                .reprs(&atoms(&self.function.conts[cont].params))
        };
        if !matches!(exit, Exit::Jump(..)) {
            for target in exit.targets() {
                require(graph.predecessors[target].len() == 1, || {
                    format!("{target} has other predecessors")
                })?;
                require(
                    matches!(exit, Exit::Call(..)) || params(target).is_empty(),
                    || format!("{target} has parameters"),
                )?;
            }
        }
        match *exit {
            Exit::Jump(cont, ref arguments) => self.matches(arguments, &params(cont)),
            Exit::Return(ref results) => self.matches(results, self.function.results()),
            Exit::Switch(Switch { on, ref domain, .. }) => self.matches(
                &[on],
                &[if *domain == Domain::Word {
                    Repr::Word
                } else {
                    Repr::Pointer
                }],
            ),
            Exit::Call(Callee::Direct(callee), ref arguments, then) => {
                let expected = self.function.results_for(then);
                require(self.program.functions[callee].results() == expected, || {
                    "the results differ".into()
                })?;
                self.arguments(callee, arguments)
            }
            _ => Ok(()),
        }
    }
}
