//! What showing and comparing share: dictionaries, and one function for each form of type.

use super::needs::Need;
use super::provided::Provided;
use crate::abi::{Primitive, Slot};
use crate::typed::*;
use rustc_hash::FxHashMap;

/// Each has two operands, of which the first is the value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    /// Writes the value to a sink, and tells whether that takes any more.
    Show,
    /// Negative, zero or positive, as the value comes before, with or after another.
    Compare,
}

/// The fields of a dictionary. Only one for `Show` has the second.
const APPLY: u32 = 0;
const IS_CHAR: u32 = 1;

/// The locals that hold a definition's hidden arguments.
pub type Scope = FxHashMap<Need, LocalId>;

/// A type that is made of others, without its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    List,
    Tuple(usize),
    Data(DeclarationId),
}

/// One way to build a value of some type.
pub struct Variant {
    pub form: Form,
    pub index: u32,
    pub fields: Vec<Type>,
}

pub struct Deriver<'a> {
    pub build: Builder<'a>,
    dictionaries: FxHashMap<Operation, DeclarationId>,
    functions: FxHashMap<(Operation, Form), FunctionId>,
    /// Whether a type has no variable that its dictionary would depend on.
    closed: FxHashMap<Type, bool>,
    /// The function that gives the dictionary of such a type, by the dictionary's own type.
    closed_dictionaries: FxHashMap<Type, FunctionId>,
}

impl Operation {
    pub fn of(primitive: Primitive) -> Option<Self> {
        match primitive {
            Primitive::Show | Primitive::ShowInto => Some(Operation::Show),
            Primitive::Compare => Some(Operation::Compare),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Operation::Show => "show",
            Operation::Compare => "compare",
        }
    }
}

fn form_of(program: &Program, ty: Type) -> Option<Form> {
    match program.types[ty] {
        ref kind if kind.is_slice() => None,
        TypeKind::List(_) => Some(Form::List),
        TypeKind::Tuple(ref parts) => Some(Form::Tuple(parts.len())),
        TypeKind::Declared(id, _) if program.declarations[id].kind == DeclarationKind::Data => {
            Some(Form::Data(id))
        }
        _ => None,
    }
}

/// The types whose dictionaries an operation on `ty` needs.
pub fn dictionary_parts(program: &Program, ty: Type) -> Vec<Type> {
    form_of(program, ty).map_or(Vec::new(), |_| program.types[ty].parts())
}

impl<'a> Deriver<'a> {
    pub fn new(build: Builder<'a>, provided: Provided) -> Self {
        Deriver {
            functions: provided,
            build,
            dictionaries: FxHashMap::default(),
            closed: FxHashMap::default(),
            closed_dictionaries: FxHashMap::default(),
        }
    }

    pub fn need_type(&mut self, (operation, variable): Need) -> Type {
        let ty = self.build.ty(TypeKind::Variable(variable));
        self.dictionary_type(operation, ty)
    }

    /// Adds a pattern for each need.
    pub fn bind(
        &mut self,
        needs: impl Iterator<Item = Need>,
        patterns: &mut Vec<Pattern>,
    ) -> Scope {
        let bind_one = |need| {
            let ty = self.need_type(need);
            let local = self.build.local("hidden", ty);
            patterns.push(self.build.bind(local));
            (need, local)
        };
        needs.map(bind_one).collect()
    }

    /// A record that does `operation` on a `ty`. There is one for each type without variables.
    pub fn dictionary(&mut self, operation: Operation, ty: Type, scope: &Scope) -> Expr {
        if let Some(given) = self.given(operation, ty, scope) {
            return self.build.read(given);
        }
        if !self.is_closed(ty) {
            return self.record(operation, ty, scope);
        }
        let result = self.dictionary_type(operation, ty);
        let known = self.closed_dictionaries.get(&result).copied();
        let id = known.unwrap_or_else(|| {
            let (patterns, body) = (Vec::new(), self.record(operation, ty, scope));
            self.build.program.functions.push(Function {
                name: operation.name().to_owned(),
                span: self.build.span,
                nested: false,
                generics: Vec::new(),
                parameters: Vec::new(),
                result,
                phrases: vec![Phrase::new(patterns, body)],
            })
        });
        self.closed_dictionaries.insert(result, id);
        let type_arguments = Vec::new();
        let call = ExprKind::Call(Instance { id, type_arguments }, Vec::new());
        self.build.expr(call, result)
    }

    fn record(&mut self, operation: Operation, ty: Type, scope: &Scope) -> Expr {
        let (types, _) = self.signature(operation, ty);
        let operands = types.map(|ty| self.build.local("operand", ty));
        let patterns = operands.map(|local| self.build.bind(local)).into();
        let body = self.apply(operation, ty, operands, scope);
        let mut fields = vec![vec![Phrase::new(patterns, body)]];
        if operation == Operation::Show {
            let is_char = self.build.program.types[ty] == TypeKind::Char;
            let (patterns, body) = (Vec::new(), self.build.bool(is_char));
            fields.push(vec![Phrase::new(patterns, body)]);
        }
        let record_type = self.dictionary_type(operation, ty);
        self.build.expr(ExprKind::Record(fields), record_type)
    }

    fn is_closed(&mut self, ty: Type) -> bool {
        if let Some(&known) = self.closed.get(&ty) {
            return known;
        }
        let is_variable = matches!(self.build.program.types[ty], TypeKind::Variable(_));
        let mut parts = dictionary_parts(self.build.program, ty).into_iter();
        let is_closed = !is_variable && parts.all(|part| self.is_closed(part));
        self.closed.insert(ty, is_closed);
        is_closed
    }

    /// Asks the dictionary that is the last of `arguments` for a field.
    fn ask(&mut self, operation: Operation, index: u32, arguments: Vec<Expr>) -> Expr {
        let declaration = self.declaration(operation);
        let result = self.build.program.declarations[declaration].members[index as usize].result;
        let field = MemberId { declaration, index };
        self.build
            .expr(ExprKind::Destruct(field, arguments), result)
    }

    /// Does `operation` on the value in the first of `operands`, which is a `ty`.
    pub fn apply(
        &mut self,
        operation: Operation,
        ty: Type,
        operands: [LocalId; 2],
        scope: &Scope,
    ) -> Expr {
        let (_, result) = self.signature(operation, ty);
        let mut arguments: Vec<_> = operands.map(|local| self.build.read(local)).into();
        if let Some(given) = self.given(operation, ty, scope) {
            arguments.push(self.build.read(given));
            return self.ask(operation, APPLY, arguments);
        }
        let is_string = ty == self.build.slot_type(Slot::String);
        let Some(form) = form_of(self.build.program, ty).filter(|_| !is_string) else {
            return match operation {
                Operation::Show => self.show_simple(ty, operands),
                Operation::Compare => self.compare_simple(ty, operands),
            };
        };
        let type_arguments = dictionary_parts(self.build.program, ty);
        for &part in &type_arguments {
            arguments.push(self.dictionary(operation, part, scope));
        }
        let id = self.function(operation, form);
        let callee = Instance { id, type_arguments };
        let call = self.build.expr(ExprKind::Call(callee, arguments), result);
        // A list of a type variable may turn out to be a string.
        if let (Operation::Show, &TypeKind::List(item)) = (operation, &self.build.program.types[ty])
            && let Some(given) = self.given(operation, item, scope)
        {
            let is_char = self.ask(operation, IS_CHAR, vec![self.build.read(given)]);
            let string = self.show_simple(ty, operands);
            return self.build.choice(is_char, string, call);
        }
        call
    }

    /// A pattern for a `ty` that is this variant, and the locals of its fields.
    pub fn take_apart(&mut self, ty: Type, variant: &Variant) -> (Pattern, Vec<LocalId>) {
        let build = &mut self.build;
        let locals = variant.fields.iter().map(|&ty| build.local("field", ty));
        let locals: Vec<_> = locals.collect();
        let mut fields: Vec<_> = locals.iter().map(|&local| build.bind(local)).collect();
        let kind = match variant.form {
            Form::List => {
                let tail = fields.pop().map(Box::new);
                PatternKind::List(fields, tail)
            }
            Form::Tuple(_) => PatternKind::Tuple(fields),
            Form::Data(declaration) => {
                let index = variant.index;
                PatternKind::Construct(MemberId { declaration, index }, fields)
            }
        };
        (build.pattern(kind, ty), locals)
    }

    fn given(&self, operation: Operation, ty: Type, scope: &Scope) -> Option<LocalId> {
        let TypeKind::Variable(variable) = self.build.program.types[ty] else {
            return None;
        };
        scope.get(&(operation, variable)).copied()
    }

    fn signature(&mut self, operation: Operation, ty: Type) -> ([Type; 2], Type) {
        let int = self.build.slot_type(Slot::Int);
        match operation {
            Operation::Show => ([ty, int], self.build.slot_type(Slot::Bool)),
            Operation::Compare => ([ty, ty], int),
        }
    }

    fn variable(&mut self) -> (TypeVariable, Type) {
        let variable = self.build.program.variables.push("A".to_owned());
        (variable, self.build.ty(TypeKind::Variable(variable)))
    }

    fn dictionary_type(&mut self, operation: Operation, ty: Type) -> Type {
        let declaration = self.declaration(operation);
        self.build.ty(TypeKind::Declared(declaration, vec![ty]))
    }

    fn declaration(&mut self, operation: Operation) -> DeclarationId {
        if let Some(&id) = self.dictionaries.get(&operation) {
            return id;
        }
        let (variable, ty) = self.variable();
        let (arguments, result) = self.signature(operation, ty);
        let (name, span) = (operation.name(), self.build.span);
        let member = |name: &str, arguments, result| Member {
            name: name.to_owned(),
            span,
            arguments,
            result,
        };
        let mut members = vec![member(name, arguments.into(), result)];
        if operation == Operation::Show {
            members.push(member(
                "isChar",
                Vec::new(),
                self.build.slot_type(Slot::Bool),
            ));
        }
        let id = self.build.program.declarations.push(Declaration {
            name: name.to_owned(),
            span,
            kind: DeclarationKind::Codata,
            value_parameters: vec![variable],
            channel_parameters: Vec::new(),
            members,
        });
        self.dictionaries.insert(operation, id);
        id
    }

    /// The function that does `operation` on a form of type, given a dictionary for each argument.
    fn function(&mut self, operation: Operation, form: Form) -> FunctionId {
        if let Some(&id) = self.functions.get(&(operation, form)) {
            return id;
        }
        let (generics, ty, variants) = self.general_type(form);
        let (types, result) = self.signature(operation, ty);
        let operands = types.map(|ty| self.build.local("operand", ty));
        let mut patterns = operands.map(|local| self.build.bind(local)).into();
        let needs = generics.iter().map(|&v| (operation, v));
        let scope = self.bind(needs, &mut patterns);
        let id = self.build.program.functions.push(Function {
            name: operation.name().to_owned(),
            span: self.build.span,
            nested: false,
            generics,
            parameters: patterns.iter().map(|pattern| pattern.ty).collect(),
            result,
            phrases: Vec::new(),
        });
        self.functions.insert((operation, form), id);
        let body = match operation {
            _ if variants.is_empty() => self.apply(operation, ty, operands, &scope),
            Operation::Show => self.show_variants(ty, &variants, operands, &scope),
            Operation::Compare => self.compare_variants(ty, &variants, operands, &scope),
        };
        self.build.program.functions[id].phrases = vec![Phrase::new(patterns, body)];
        id
    }

    /// The type of this form over new variables, and its variants.
    fn general_type(&mut self, form: Form) -> (Vec<TypeVariable>, Type, Vec<Variant>) {
        let count = match form {
            Form::List => 1,
            Form::Tuple(count) => count,
            Form::Data(id) => self.build.program.declarations[id].value_parameters.len(),
        };
        let (generics, parts): (Vec<_>, Vec<_>) = (0..count).map(|_| self.variable()).unzip();
        let ty = self.build.ty(match form {
            Form::List => TypeKind::List(parts[0]),
            Form::Tuple(_) => TypeKind::Tuple(parts.clone()),
            Form::Data(id) => TypeKind::Declared(id, parts.clone()),
        });
        let fields = match form {
            Form::List => vec![Vec::new(), vec![parts[0], ty]],
            Form::Tuple(_) => vec![parts],
            Form::Data(id) => {
                let program = &mut *self.build.program;
                let declaration = &program.declarations[id];
                let parameters = declaration.value_parameters.iter().copied();
                let bindings: Vec<_> = parameters.zip(parts).collect();
                let mut fill = |&ty: &Type| program.types.substitute(ty, &bindings);
                let members = declaration.members.iter();
                let filled = members.map(|member| member.arguments.iter().map(&mut fill).collect());
                filled.collect()
            }
        };
        let variant = |(index, fields)| Variant {
            form,
            index,
            fields,
        };
        (generics, ty, (0..).zip(fields).map(variant).collect())
    }
}
