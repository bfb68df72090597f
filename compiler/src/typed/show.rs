//! Writes types as a program would.

use super::{Declaration, DeclarationId, DeclarationKind, ProcessType, Program};
use super::{Type, TypeKind, TypeVariable};
use crate::source::FileId;

/// Somewhere that types can be looked up in: a finished program, or one that is being inferred.
pub trait TypeTable: Sized {
    /// How many parts of a type are written before the rest becomes `…`.
    const SHOWN_PARTS: usize;

    /// `None` for a type that is not known, which is written `_`.
    fn type_kind(&self, ty: Type) -> Option<&TypeKind>;
    fn variable_name(&self, variable: TypeVariable) -> &str;
    fn declaration(&self, id: DeclarationId) -> &Declaration;

    fn show(&self, ty: Type) -> String {
        written(self, |writer| writer.ty(ty))
    }

    fn show_list(&self, types: &[Type]) -> String {
        written(self, |writer| writer.list(types))
    }

    fn show_function(&self, parameters: &[Type], result: Type) -> String {
        written(self, |writer| {
            writer.list(parameters);
            writer.separator("->");
            writer.list(&[result]);
        })
    }

    fn show_process(&self, process: &ProcessType) -> String {
        written(self, |writer| writer.process(process))
    }
}

impl TypeTable for Program {
    const SHOWN_PARTS: usize = usize::MAX;

    fn type_kind(&self, ty: Type) -> Option<&TypeKind> {
        Some(&self.types[ty])
    }

    fn variable_name(&self, variable: TypeVariable) -> &str {
        &self.variables[variable]
    }

    fn declaration(&self, id: DeclarationId) -> &Declaration {
        &self.declarations[id]
    }
}

/// For types that the checker has not bounded, which may be too large to write in full.
pub struct Abridged<'a>(pub &'a Program);

impl TypeTable for Abridged<'_> {
    const SHOWN_PARTS: usize = 50;

    fn type_kind(&self, ty: Type) -> Option<&TypeKind> {
        self.0.type_kind(ty)
    }

    fn variable_name(&self, variable: TypeVariable) -> &str {
        self.0.variable_name(variable)
    }

    fn declaration(&self, id: DeclarationId) -> &Declaration {
        self.0.declaration(id)
    }
}

impl Program {
    /// The signatures of the outermost functions and processes of one file, a line each.
    pub fn signatures(&self, file: FileId) -> String {
        let functions = self.functions.values().filter(|f| !f.nested).map(|f| {
            let ty = self.show_function(&f.parameters, f.result);
            (f.span, format!("fun {} :: {ty}\n", f.prefix_name()))
        });
        let processes = self.processes.values().filter(|p| !p.nested).map(|p| {
            let ty = self.show_process(&p.signature);
            (p.span, format!("proc {} :: {ty}\n", p.name))
        });
        let in_file = functions
            .chain(processes)
            .filter(|(span, _)| span.file == file);
        let mut lines: Vec<_> = in_file.collect();
        lines.sort();
        lines.into_iter().map(|(_, line)| line).collect()
    }
}

fn written<T: TypeTable>(table: &T, write: impl FnOnce(&mut Writer<T>)) -> String {
    let mut writer = Writer {
        table,
        text: String::new(),
        parts_left: T::SHOWN_PARTS,
    };
    write(&mut writer);
    writer.text
}

struct Writer<'t, T> {
    table: &'t T,
    text: String,
    parts_left: usize,
}

impl<T: TypeTable> Writer<'_, T> {
    fn ty(&mut self, ty: Type) {
        if self.parts_left == 0 {
            return self.text.push('…');
        }
        self.parts_left -= 1;
        let Some(kind) = self.table.type_kind(ty) else {
            return self.text.push('_');
        };
        match kind {
            TypeKind::Variable(variable) => self.text += self.table.variable_name(*variable),
            TypeKind::Int => self.text += "Int",
            TypeKind::Double => self.text += "Double",
            TypeKind::Char => self.text += "Char",
            TypeKind::Bool => self.text += "Bool",
            TypeKind::TopBot => self.text += "TopBot",
            TypeKind::Tuple(parts) => self.applied("", parts, None),
            TypeKind::List(item) => {
                self.text.push('[');
                self.ty(*item);
                self.text.push(']');
            }
            TypeKind::Store(process) => {
                self.text += "Store(";
                self.process(process);
                self.text.push(')');
            }
            TypeKind::Declared(id, arguments) => {
                self.declared(self.table.declaration(*id), arguments)
            }
            TypeKind::Put(message, rest) => self.applied("Put", &[*message], Some(&[*rest])),
            TypeKind::Get(message, rest) => self.applied("Get", &[*message], Some(&[*rest])),
            TypeKind::Pool(member) => self.applied("Pool", &[], Some(&[*member])),
            TypeKind::Neg(channel) => self.applied("Neg", &[*channel], None),
            TypeKind::Tensor(left, right) => self.pair(*left, "(*)", *right),
            TypeKind::Par(left, right) => self.pair(*left, "(+)", *right),
        }
    }

    fn declared(&mut self, declaration: &Declaration, arguments: &[Type]) {
        if arguments.is_empty() {
            return self.text += &declaration.name;
        }
        let (values, channels) = arguments.split_at(declaration.value_parameters.len());
        let is_value = matches!(
            declaration.kind,
            DeclarationKind::Data | DeclarationKind::Codata
        );
        self.applied(&declaration.name, values, (!is_value).then_some(channels));
    }

    fn applied(&mut self, name: &str, values: &[Type], channels: Option<&[Type]>) {
        self.text += name;
        self.text.push('(');
        self.list(values);
        if let Some(channels) = channels {
            self.separator("|");
            self.list(channels);
        }
        self.text.push(')');
    }

    fn pair(&mut self, left: Type, operator: &str, right: Type) {
        let operand = |writer: &mut Self, ty| match writer.table.type_kind(ty) {
            Some(TypeKind::Tensor(..) | TypeKind::Par(..)) => writer.applied("", &[ty], None),
            _ => writer.ty(ty),
        };
        operand(self, left);
        self.text += &format!(" {operator} ");
        operand(self, right);
    }

    fn process(&mut self, process: &ProcessType) {
        self.list(&process.values);
        self.separator("|");
        self.list(&process.inputs);
        self.separator("=>");
        self.list(&process.outputs);
    }

    fn list(&mut self, types: &[Type]) {
        for (position, &ty) in types.iter().enumerate() {
            if position > 0 {
                self.text.push(',');
            }
            self.space();
            let is_cut = self.parts_left == 0;
            self.ty(ty);
            if is_cut {
                break;
            }
        }
    }

    fn separator(&mut self, separator: &str) {
        self.space();
        self.text += separator;
    }

    fn space(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with(['(', '[', ' ']) {
            self.text.push(' ');
        }
    }
}
