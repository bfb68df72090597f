//! The names that `include M (..)` brings in.
//!
//! They lie behind the scope and not in it, so that no name which a module gains can change the
//! meaning of one that the program has defined or listed.

use super::{Entry, Meaning, Space};
use crate::check::Checker;
use crate::check::wording::quoted_list;
use crate::diagnostic::{Code, Diagnostic};
use crate::modules::ModuleId;
use crate::syntax::ast::Name;

impl<'a> Checker<'a> {
    /// `target` is `None` for a module that could not be loaded.
    pub(super) fn open(&mut self, name: &'a Name, target: Option<ModuleId>) {
        let opened = &mut self.surroundings.opened;
        if opened.iter().all(|&(_, earlier)| earlier != target) {
            opened.push((name, target));
        }
    }

    /// The modules that offer a name. Those of the library give way to the program's own.
    fn offers(&self, space: Space, name: &'a str) -> Vec<(&'a Name, Entry<'a>)> {
        let among = |is_library| {
            let opened = self.surroundings.opened.iter();
            Vec::from_iter(opened.filter_map(|&(module, id)| {
                let interface = &self.interfaces[id?];
                let entry = interface.definitions.get(&(space, name))?;
                (interface.is_library == is_library).then_some((module, *entry))
            }))
        };
        Some(among(false))
            .filter(|own| !own.is_empty())
            .unwrap_or_else(|| among(true))
    }

    pub(super) fn find_opened(&mut self, space: Space, name: &'a Name) -> Option<Meaning> {
        if !matches!(space, Space::Value | Space::Process) {
            return None;
        }
        let text = name.text.as_str();
        let offers = self.offers(space, text);
        let first = match offers[..] {
            [] => {
                let is_lost = self.surroundings.opened.iter().any(|(_, id)| id.is_none());
                return is_lost.then_some(Meaning::Broken);
            }
            [(_, only)] => return Some(self.use_entry(name, only)),
            [(first, _), ..] => &first.text,
        };
        if self.surroundings.reported.insert((space, text)) {
            let paths = offers
                .iter()
                .map(|(module, _)| format!("{}.{text}", module.text));
            let message = format!("`{text}` could be {}", quoted_list(paths, "or"));
            let list = if space == Space::Process {
                format!("| {text}")
            } else {
                text.to_owned()
            };
            let diagnostic = Diagnostic::error(Code::AmbiguousName, message)
                .label(name.span, "used here")
                .help(format!(
                    "Put the module's name in front, or choose one for the whole file: `include \
                     {first} ({list})`."
                ));
            self.report(offers.iter().fold(diagnostic, |diagnostic, (module, _)| {
                diagnostic.label(module.span, "this has one")
            }));
        }
        Some(Meaning::Broken)
    }

    pub(in crate::check) fn opened_entries(&self) -> impl Iterator<Item = Entry<'a>> {
        let modules = self.surroundings.opened.iter().filter_map(|&(_, id)| id);
        modules.flat_map(|id| self.interfaces[id].definitions.values().copied())
    }

    /// Those that can be used as they are.
    pub(in crate::check) fn visible_opened(&self) -> impl Iterator<Item = Entry<'a>> {
        self.opened_entries().filter(|entry| {
            self.scope.latest(entry.space, entry.name).is_none()
                && matches!(self.offers(entry.space, entry.name)[..], [(_, only)] if only.meaning == entry.meaning)
        })
    }
}
