//! Refuses `==` where the type shows that it would meet a record or a stored process.

use super::Checker;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::typed::{DeclarationId, DeclarationKind, Type, TypeKind, TypeTable};
use rustc_hash::{FxHashMap, FxHashSet};

/// A data type's parameter, by its position.
type Parameter = (DeclarationId, usize);

impl Checker<'_> {
    pub(super) fn judge_comparable(&mut self, ty: Type, span: Span) {
        let mut seen = std::mem::take(&mut self.opaque_parts);
        let opaque = self.opaque_part(ty, &mut seen);
        self.opaque_parts = seen;
        let Some(opaque) = opaque else { return };
        let is_code = |noun| {
            let help = "Records and stored processes are code, which cannot be tested for \
                        equality. Compare the values that they give.";
            (format!("`{}` is {noun}", self.show(opaque)), help)
        };
        let (label, help) = match self.solver.kind(opaque) {
            Some(&TypeKind::Declared(id, _)) if self.is_seal(id) => (
                "equal contents can be held in different ways".to_owned(),
                "Compare the contents, which the module's `toList` gives.",
            ),
            Some(TypeKind::Store(_)) => is_code("a stored process"),
            _ => is_code("a record"),
        };
        let message = format!("values of type `{}` cannot be compared", self.show(ty));
        let error = Diagnostic::error(Code::Incomparable, message);
        self.report(error.label(span, label).help(help));
    }

    /// A collection of the library holds a private record if its shape says more than its contents.
    fn is_seal(&self, id: DeclarationId) -> bool {
        let declaration = self.declaration(id);
        self.is_private(&declaration.name, declaration.span)
    }

    /// A record or a stored process that the type mentions for some value to hold, or that all its
    /// values hold. `seen` keeps the answers.
    fn opaque_part(&self, ty: Type, seen: &mut FxHashMap<Type, Option<Type>>) -> Option<Type> {
        let ty = self.solver.resolve(ty);
        if let Some(&known) = seen.get(&ty) {
            return known;
        }
        seen.insert(ty, None);
        let opaque = match self.solver.kind(ty)? {
            TypeKind::Store(_) => Some(ty),
            &TypeKind::Declared(id, ref arguments) => match self.declaration(id).kind {
                DeclarationKind::Codata => Some(ty),
                _ => self.in_every_constructor(id, seen).or_else(|| {
                    let mut arguments = arguments.iter().enumerate();
                    arguments.find_map(|(position, &argument)| {
                        let opaque = self.opaque_part(argument, seen);
                        opaque.filter(|_| self.is_held((id, position)))
                    })
                }),
            },
            kind => {
                let mut parts = kind.parts().into_iter();
                parts.find_map(|part| self.opaque_part(part, seen))
            }
        };
        seen.insert(ty, opaque);
        opaque
    }

    fn in_every_constructor(
        &self,
        id: DeclarationId,
        seen: &mut FxHashMap<Type, Option<Type>>,
    ) -> Option<Type> {
        let mut opaque = None;
        for constructor in &self.declaration(id).members {
            let mut fields = constructor.arguments.iter();
            opaque = Some(fields.find_map(|&field| self.opaque_part(field, seen))?);
        }
        opaque
    }

    /// Whether a value can hold something of this parameter's type. An argument of another data
    /// type counts only once that type's own parameter is known to be held.
    fn is_held(&self, parameter: Parameter) -> bool {
        let fields = |owner| {
            let members = self.declaration(owner).members.iter();
            members.flat_map(move |it| it.arguments.iter().map(move |&field| (owner, field)))
        };
        let mut pending: Vec<(DeclarationId, Type)> = fields(parameter.0).collect();
        let mut entered = FxHashSet::from_iter([parameter.0]);
        let mut held = FxHashSet::<Parameter>::default();
        let mut waiting = FxHashMap::<Parameter, Vec<(DeclarationId, Type)>>::default();
        while let Some((owner, ty)) = pending.pop() {
            match self.solver.kind(ty) {
                Some(TypeKind::Variable(variable)) => {
                    let mut parameters = self.declaration(owner).value_parameters.iter();
                    if let Some(position) = parameters.position(|it| it == variable) {
                        held.insert((owner, position));
                        pending.extend(waiting.remove(&(owner, position)).into_iter().flatten());
                    }
                }
                Some(&TypeKind::Declared(id, ref arguments))
                    if self.declaration(id).kind == DeclarationKind::Data =>
                {
                    if entered.insert(id) {
                        pending.extend(fields(id));
                    }
                    for (position, &argument) in arguments.iter().enumerate() {
                        let list = match held.contains(&(id, position)) {
                            true => &mut pending,
                            false => waiting.entry((id, position)).or_default(),
                        };
                        list.push((owner, argument));
                    }
                }
                Some(kind) => pending.extend(kind.parts().into_iter().map(|part| (owner, part))),
                None => {}
            }
        }
        held.contains(&parameter)
    }
}
