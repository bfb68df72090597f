//! The text form, which `--emit cps` shows.

use super::*;
use std::fmt::{self, Display, Formatter};

fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(", ")
}

fn word(name: impl fmt::Debug) -> String {
    format!("{name:?}").to_lowercase()
}

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        for (id, Layout { kind, fields, .. }) in self.constants.layouts.iter() {
            writeln!(
                out,
                "{id} = {} of ({})",
                word(kind),
                list(fields.iter().map(word))
            )?;
        }
        for (id, (layout, fields)) in self.constants.statics.iter() {
            writeln!(out, "{id} = {layout}({})", list(fields))?;
        }
        Mentions::new(self)
            .reachable()
            .try_for_each(|id| write!(out, "\n{id} = {}", self.functions[id]))
    }
}

impl Display for Function {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &self.kind {
            FunctionKind::Function { results } => writeln!(
                out,
                "function {} -> {}",
                self.name,
                list(results.iter().map(word))
            )?,
            FunctionKind::Process { service: false } => writeln!(out, "process {}", self.name)?,
            FunctionKind::Process { service: true } => writeln!(out, "service {}", self.name)?,
        }
        for id in Graph::new(self).order {
            let cont = &self.conts[id];
            let params = cont
                .params
                .iter()
                .map(|&var| format!("{var}: {}", word(self.vars[var])));
            writeln!(out, "  {id}({}):", list(params))?;
            cont.statements
                .iter()
                .try_for_each(|statement| writeln!(out, "    {statement}"))?;
            writeln!(out, "    {}", cont.exit)?;
        }
        Ok(())
    }
}

impl Display for Atom {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Atom::Var(var) => write!(out, "{var}"),
            Atom::Word(word) => write!(out, "{word}"),
            Atom::Float(bits) => write!(out, "{:?}", f64::from_bits(bits)),
            Atom::Immediate(tag) => write!(out, "#{tag}"),
            Atom::Static(id) => write!(out, "{id}"),
            Atom::Placeholder => write!(out, "?"),
        }
    }
}

impl Display for Statement {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Statement::Let(var, op) => write!(out, "{var} = {op}"),
            Statement::Fill(hole, value) => write!(out, "fill {hole} with {value}"),
            Statement::Remember(id, value) => write!(out, "remember {value} for {id}"),
            Statement::Open(one, other) => write!(out, "{one}, {other} = open"),
            Statement::Send(end, words, _) => write!(out, "send {} on {end}", list(words)),
            Statement::Receive(var, end) => write!(out, "{var} = receive on {end}"),
            Statement::Close(end) => write!(out, "close {end}"),
            Statement::Join(one, other) => write!(out, "join {one}, {other}"),
            Statement::Spawn(callee, arguments) => {
                write!(out, "spawn {callee}({})", list(arguments))
            }
            Statement::Hold(value) => write!(out, "hold {value}"),
            Statement::Retain(value) => write!(out, "retain {value}"),
            Statement::Drop(value) => write!(out, "drop {value}"),
            Statement::Unpack(Unpack {
                object,
                layout,
                kept,
                known,
                cell,
            }) => {
                let cell = cell.map_or(String::new(), |cell| format!("{cell} = "));
                write!(
                    out,
                    "{cell}unpack {object} as {layout} keeping ({})",
                    list(kept)
                )?;
                known
                    .iter()
                    .try_for_each(|(index, layout)| write!(out, ", {index} as {layout}"))
            }
            Statement::Free(cell, _) => write!(out, "free {cell}"),
            Statement::Escape(escape) => {
                let cells = escape.cells.iter().map(|(cell, _)| cell);
                let held = escape
                    .values
                    .iter()
                    .chain(cells)
                    .chain(escape.ends.iter().map(|(end, _)| end));
                let when = if escape.is_after {
                    "if stopped"
                } else {
                    "if stopped next"
                };
                write!(out, "{when}, give up ({})", list(held))
            }
        }
    }
}

impl Display for Op {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Op::Arithmetic(op, a, b) => write!(out, "{} {a}, {b}", word(op)),
            Op::Compare(op, a, b) => write!(out, "{} {a}, {b}", word(op)),
            Op::Unary(op, a) => write!(out, "{} {a}", word(op)),
            Op::Select(on, a, b) => write!(out, "if {on} then {a} else {b}"),
            Op::Checked(op, a, b, _) => write!(out, "checked {} {a}, {b}", word(op)),
            Op::CompareStrings(a, b) => write!(out, "compare strings {a}, {b}"),
            Op::Primitive(primitive, arguments, _) => {
                write!(out, "{primitive:?}({})", list(arguments))
            }
            Op::Construct(layout, fields) => write!(out, "{layout}({})", list(fields)),
            Op::Reuse {
                cell,
                layout,
                fields,
                ..
            } => {
                let fields = fields
                    .iter()
                    .map(|field| field.map_or("_".to_owned(), |atom| atom.to_string()));
                write!(out, "{layout}({}) in {cell}", list(fields))
            }
            Op::Field(layout, object, index) => write!(out, "{object}.{index} as {layout}"),
            Op::Array(op, item, operands) => {
                write!(
                    out,
                    "array of {}s: {} {}",
                    word(item),
                    word(op),
                    list(operands)
                )
            }
            Op::Hole(layout, object, index) => write!(out, "hole at {object}.{index} as {layout}"),
            Op::Recall(id) => write!(out, "recall {id}"),
            Op::Claim(id) => write!(out, "claim {id}"),
            Op::NewHole => write!(out, "new hole"),
            Op::Filled(hole) => write!(out, "filled {hole}"),
        }
    }
}

impl Display for Exit {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Exit::Jump(cont, arguments) => write!(out, "{cont}({})", list(arguments)),
            Exit::Switch(Switch {
                on, cases, default, ..
            }) => {
                let cases = cases.iter().map(|(case, cont)| format!("{case} -> {cont}"));
                write!(
                    out,
                    "switch {on}: {}",
                    list(cases.chain(default.map(|cont| format!("_ -> {cont}"))))
                )
            }
            Exit::Call(callee, arguments, then) => {
                match callee {
                    Callee::Direct(id) => write!(out, "call {id}({})", list(arguments))?,
                    Callee::BorrowingMethod(index) => {
                        write!(out, "call borrowing method {index}({})", list(arguments))?
                    }
                    Callee::Method(index) => {
                        write!(out, "call method {index}({})", list(arguments))?
                    }
                }
                then.iter().try_for_each(|cont| write!(out, " then {cont}"))
            }
            Exit::Return(results) => write!(out, "return ({})", list(results)),
            Exit::Race(arms) => write!(
                out,
                "race {}",
                list(arms.iter().map(|(end, event, cont)| match event {
                    Event::Word => format!("{end} -> {cont}"),
                    _ => format!("{} {end} -> {cont}", word(event)),
                }))
            ),
            Exit::Fail(_, message) => write!(out, "fail {message:?}"),
            Exit::Unreachable => write!(out, "unreachable"),
        }
    }
}
