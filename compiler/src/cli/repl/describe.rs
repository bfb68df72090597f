//! `:type` and `:info`.

use super::scope::Scope;
use super::session::Session;
use super::statements::IT;
use crate::check::{Symbol, SymbolKind};
use crate::cli::streams::complain;
use crate::syntax::comment_above;
use crate::typed::TypeTable;

pub fn type_of(session: &Session, text: &str) -> String {
    let scope = session.scope();
    let has_type = |it: &&Symbol| !matches!(it.kind, SymbolKind::Type | SymbolKind::Module);
    let named = scope.named(text).filter(has_type);
    let lines: String = named
        .map(|it| format!("{text} :: {}\n", shown_type(scope, it)))
        .collect();
    if !lines.is_empty() {
        return lines;
    }
    let line = session.check_expression(text).and_then(|program| {
        let value = program.functions.values().rfind(|it| it.name == IT)?;
        Some(format!("{text} :: {}\n", program.show(value.result)))
    });
    line.unwrap_or_default()
}

/// The checked program writes a type in full, where a declaration cuts a long one short.
fn shown_type(scope: &Scope, symbol: &Symbol) -> String {
    let program = &scope.program;
    match (scope.function(symbol), scope.process(symbol)) {
        (Some(it), _) if it.parameters.is_empty() => program.show(it.result),
        (Some(it), _) => program.show_function(&it.parameters, it.result),
        (_, Some(it)) => program.show_process(&it.signature),
        _ => symbol.declaration.split(" :: ").skip(1).collect(),
    }
}

pub fn info(session: &Session, name: &str) -> String {
    let scope = session.scope();
    let describe = |symbol: &Symbol| {
        let place = symbol.definition;
        let comment = comment_above(&scope.sources[place.file].text, place.start);
        let comment = comment.iter().flat_map(|it| it.lines());
        let comment: String = comment.map(|line| format!("-- {line}\n")).collect();
        let place = scope.sources.location(place);
        format!(
            "{comment}{}\n    -- defined at {place}\n",
            symbol.declaration
        )
    };
    let text: String = scope.named(name).map(describe).collect();
    if text.is_empty() {
        complain(&format!("No definition in scope is called `{name}`.\n"));
    }
    text
}
