//! Defines names, and resolves their uses.

use super::{Entry, Meaning, Space};
use crate::abi::Primitive;
use crate::check::Checker;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{Name, Path};
use crate::typed::{DeclarationKind, MemberId};

impl<'a> Checker<'a> {
    pub(in crate::check) fn define(&mut self, space: Space, name: &'a Name, meaning: Meaning) {
        let entry = Entry {
            space,
            name: &name.text,
            meaning,
            definition: name.span,
        };
        self.scope.define(entry);
        self.note_name(name.span, entry);
    }

    /// Defines a name that must differ from all that were defined since `mark`.
    pub(in crate::check) fn define_once(
        &mut self,
        mark: usize,
        space: Space,
        name: &'a Name,
        meaning: Meaning,
    ) {
        match self.scope.latest_since(mark, space, &name.text) {
            Some(first) => {
                self.report(
                    Diagnostic::error(
                        Code::DuplicateName,
                        format!("`{}` is defined twice", name.text),
                    )
                    .label(name.span, "defined again here")
                    .label(first.definition, "first defined here")
                    .help(
                        "The names in one type definition or one `defn` must differ. Rename one \
                         of the two.",
                    ),
                );
                self.define(space, name, Meaning::Broken);
            }
            None => self.define(space, name, meaning),
        }
    }

    /// What a name means, if anything.
    pub(in crate::check) fn find(&mut self, space: Space, name: &'a Name) -> Option<Meaning> {
        let Some(entry) = self.scope.find(space, &name.text) else {
            return self
                .built_in(space, &name.text)
                .or_else(|| self.find_opened(space, name));
        };
        let latest = self.scope.latest(space, &name.text)?;
        if latest.definition != entry.definition {
            let message = format!("`{}` here means the one outside the `let`", name.text);
            self.report(
                Diagnostic::warning(Code::OuterNameMeant, message)
                    .label(name.span, "used here")
                    .label(entry.definition, "this one is meant")
                    .label(latest.definition, "not this one")
                    .help(
                        "Inside the definitions of a `let`, a name from outside comes first. \
                         Rename one of the two.",
                    ),
            );
        }
        Some(self.use_entry(name, entry))
    }

    pub(super) fn use_entry(&mut self, name: &Name, entry: Entry<'a>) -> Meaning {
        self.note_name(name.span, entry);
        if self.unreliable.contains(&entry.meaning) {
            Meaning::Broken
        } else {
            entry.meaning
        }
    }

    fn built_in(&self, space: Space, name: &str) -> Option<Meaning> {
        match (space, name) {
            (Space::Member, "True") => Some(Meaning::Bool(true)),
            (Space::Member, "False") => Some(Meaning::Bool(false)),
            (Space::Value, _) if self.surroundings.is_library => {
                let variant = name.strip_prefix("prim")?;
                let primitive = Primitive::ALL
                    .iter()
                    .find(|p| format!("{p:?}") == variant)?;
                Some(Meaning::Primitive(*primitive))
            }
            _ => None,
        }
    }

    /// What a name means. One that means nothing is reported, and is then `Broken`.
    pub(in crate::check) fn resolve(&mut self, space: Space, name: &'a Name) -> Meaning {
        self.find(space, name).unwrap_or_else(|| {
            self.unknown_name(space, name);
            Meaning::Broken
        })
    }

    /// What a path means. Only a name without a module may mean nothing and not be reported.
    pub(in crate::check) fn find_path(&mut self, space: Space, path: &'a Path) -> Option<Meaning> {
        let Some(module) = &path.module else {
            return self.find(space, &path.name);
        };
        let entry = match self.resolve(Space::Module, module) {
            Meaning::Module(id) => self.offered(id, module, space, &path.name),
            _ => None,
        };
        Some(entry.map_or(Meaning::Broken, |entry| self.use_entry(&path.name, entry)))
    }

    pub(in crate::check) fn resolve_path(&mut self, space: Space, path: &'a Path) -> Meaning {
        self.find_path(space, path).unwrap_or_else(|| {
            self.unknown_name(space, &path.name);
            Meaning::Broken
        })
    }

    /// Resolves a name that must be a constructor (for `Data`) or a destructor (for `Codata`).
    pub(in crate::check) fn resolve_member(
        &mut self,
        path: &'a Path,
        wanted: DeclarationKind,
    ) -> Option<MemberId> {
        let meaning = self.resolve_path(Space::Member, path);
        self.member_of_kind(&path.name, meaning, wanted)
    }

    pub(in crate::check) fn member_of_kind(
        &mut self,
        name: &Name,
        meaning: Meaning,
        wanted: DeclarationKind,
    ) -> Option<MemberId> {
        let text = &name.text;
        let wants_constructor = wanted == DeclarationKind::Data;
        let (message, help) = match meaning {
            Meaning::Member(member)
                if self.program.declarations[member.declaration].kind == wanted =>
            {
                return Some(member);
            }
            Meaning::Member(_) if wants_constructor => (
                format!("`{text}` is a destructor, but a constructor is needed here"),
                format!("To match a field of a record, write `({text} := pattern)`."),
            ),
            Meaning::Bool(_) if wants_constructor => (
                format!("`{text}` is built in, but a constructor of a `data` type is needed here"),
                "Use `if` or `case` to take a `Bool` apart.".to_owned(),
            ),
            Meaning::Member(_) | Meaning::Bool(_) => (
                format!("`{text}` is a constructor, but a destructor is needed here"),
                format!(
                    "Only a `codata` type has fields. A `data` value is written `{text}` or \
                     `{text}(…)`."
                ),
            ),
            _ => return None,
        };
        self.report(
            Diagnostic::error(Code::WrongSortOfName, message)
                .label(name.span, "")
                .help(help),
        );
        None
    }
}
