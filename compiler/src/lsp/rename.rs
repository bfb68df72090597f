//! Rename. No rule of scope is repeated here: the checker is run on the renamed files, and every
//! name in them must mean what it did.

use super::references::{Target, file_identity, spelt};
use super::respell::Edits;
use super::workspace::{Analysis, Workspace};
use crate::check::{self, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{StatementKind, TypeSort};
use crate::syntax::{Spelling, mentions, spelling};
use lsp_types::{
    PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::path::PathBuf;

/// The edits of each file, by its identity.
type Plan = FxHashMap<PathBuf, Edits>;

pub fn prepare(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, String> {
    let (target, name) = renamable(workspace, at)?;
    Ok(Some(PrepareRenameResponse::Range(
        target.analysis.range(name),
    )))
}

pub fn rename(
    workspace: &Workspace,
    request: &RenameParams,
) -> Result<Option<WorkspaceEdit>, String> {
    let (target, _) = renamable(workspace, &request.text_document_position)?;
    let (old, new) = (&target.symbol.name, &request.new_name);
    require_spelling(old, new)?;
    require_no_outside_meaning(&target, new)?;
    let files = target.files(workspace, &[old, new]);
    let (mut plan, mut texts) = (Plan::default(), Vec::new());
    for file in &files {
        require_understood(file, old)?;
        let names = BTreeSet::from_iter(target.occurrences(file).into_iter().map(|it| it.0));
        let edits = Edits::respelling(file.file(), file.text(), &Vec::from_iter(names), new)
            .ok_or_else(|| format!("With `{new}`, {} would be parsed differently.", short(file)))?;
        let identity = file_identity(file, file.file());
        texts.push((identity.clone(), edits.apply(file.text())));
        plan.insert(identity, edits);
    }
    let mut changes = Vec::new();
    for file in &files {
        let source = &file.compilation.sources[file.file()];
        require_same_meaning(
            file,
            &workspace.draft_with(&source.path, &texts),
            &plan,
            new,
        )?;
        let edits = plan[&file_identity(file, file.file())].0.iter();
        let edits = Vec::from_iter(
            edits.map(|(span, text)| TextEdit::new(file.range(*span), text.clone())),
        );
        changes.extend(
            workspace
                .uri(source)
                .zip(Some(edits).filter(|it| !it.is_empty())),
        );
    }
    Ok(Some(WorkspaceEdit::new(changes.into_iter().collect())))
}

/// What the cursor is on, and the place of its name there.
fn renamable<'a>(
    workspace: &'a Workspace,
    at: &TextDocumentPositionParams,
) -> Result<(Target<'a>, Span), String> {
    let nothing = "There is no name here that can be renamed.";
    let target = Target::at(workspace, at).ok_or(nothing)?;
    let name = &target.symbol.name;
    let span = spelt(target.analysis, target.cursor, name).ok_or(nothing)?;
    let is_copy = workspace
        .documents()
        .all(|it| it.uri != at.text_document.uri);
    if target.is_built_in() || is_copy {
        return Err(format!("`{name}` is part of the built-in library."));
    }
    if target.symbol.kind == SymbolKind::Module {
        return Err(format!(
            "`{name}` is a module. Rename its file, or write `include \"path\" : Name`."
        ));
    }
    require_no_outside_meaning(&target, name)?;
    Ok((target, span))
}

fn require_spelling(old: &str, new: &str) -> Result<(), String> {
    let rule = match (spelling(old), spelling(new)) {
        (old, new) if old == new && new.is_some() => return Ok(()),
        (_, None) => "is not a name",
        (_, Some(Spelling::Reserved)) => "is a reserved word",
        (Some(Spelling::Lower), _) => "must start with a lower-case letter",
        (Some(Spelling::Upper), _) => "must start with a capital letter",
        _ => "must be an operator of the same precedence",
    };
    Err(format!("`{new}` {rule}."))
}

/// The outside world knows two sorts of thing by name, which no check of the program would show.
fn require_no_outside_meaning(target: &Target, name: &str) -> Result<(), String> {
    let symbol = target.symbol;
    let mut top_level = target.analysis.index().top_level.iter();
    match symbol.kind {
        SymbolKind::Process
            if name == "run" && top_level.any(|it| it.definition == symbol.definition) =>
        {
            Err("A program starts at the process that is called `run`.".into())
        }
        SymbolKind::Handle if is_handle_of_service(target.analysis, name) => {
            Err(format!("A service knows the handle `{name}` by its name."))
        }
        _ => Ok(()),
    }
}

fn is_handle_of_service(analysis: &Analysis, name: &str) -> bool {
    let services = analysis.compilation.modules.values().take(1);
    let clauses = services
        .flat_map(|it| &it.ast.statements)
        .flat_map(|it| match &it.kind {
            StatementKind::Type(definition) if !matches!(definition.sort, TypeSort::Data) => {
                &definition.clauses[..]
            }
            _ => &[],
        });
    let mut handles = clauses.flat_map(|it| &it.members).flat_map(|it| &it.names);
    handles.any(|it| it.text == name)
}

/// Behind an error there may be a use that the checker has not seen.
fn require_understood(file: &Analysis, name: &str) -> Result<(), String> {
    let occurrences = file.index().occurrences.iter();
    let known = BTreeSet::from_iter(occurrences.filter_map(|(span, _)| spelt(file, *span, name)));
    let mut unknown = mentions(file.file(), file.text(), name);
    unknown.retain(|it| !known.contains(it));
    if unknown.is_empty() {
        return Ok(());
    }
    let statement = |at: Span| {
        file.statements()
            .iter()
            .rfind(|it| it.span.start <= at.start)
    };
    let faults = errors(file).into_iter().filter_map(|it| it.span());
    let faulty = Vec::from_iter(
        faults
            .filter(|it| it.file == file.file())
            .filter_map(statement),
    );
    let is_hidden = |mention: &&Span| {
        let around = statement(**mention).map(|it| it.span);
        faulty
            .iter()
            .any(|it| Some(it.span) == around || matches!(it.kind, StatementKind::Include(_)))
    };
    match unknown.iter().find(is_hidden) {
        Some(&span) => Err(format!(
            "An error hides what `{name}` means at {}. Mend that first.",
            place(file, span)
        )),
        None => Ok(()),
    }
}

fn require_same_meaning(
    before: &Analysis,
    after: &Analysis,
    plan: &Plan,
    new: &str,
) -> Result<(), String> {
    if after.compilation.root().is_none() {
        return Err(format!(
            "With `{new}`, {} would be too large.",
            short(before)
        ));
    }
    let mut known = Vec::from_iter(errors(before).into_iter().map(|it| it.code));
    let is_new = |fault: &Diagnostic| {
        let position = known.iter().position(|&it| it == fault.code);
        position.map(|at| known.swap_remove(at)).is_none()
    };
    let fault = errors(after).into_iter().find(is_new);
    let [was, is] = [meanings(before, plan), meanings(after, &Plan::default())];
    match (was.symmetric_difference(&is).next(), fault) {
        (Some(&(start, ..)), _) => {
            let at = place(after, Span::at(after.file(), start));
            Err(format!(
                "With `{new}`, the name at {at} would change its meaning."
            ))
        }
        (None, Some(fault)) => {
            let at = fault
                .span()
                .map_or_else(|| short(after), |it| place(after, it));
            Err(format!(
                "With `{new}` there would be an error at {at}: {}.",
                fault.message
            ))
        }
        (None, None) => Ok(()),
    }
}

/// The start of each name in the root, and the file and start of its definition, after a plan.
fn meanings(analysis: &Analysis, plan: &Plan) -> BTreeSet<(u32, PathBuf, u32)> {
    let files = analysis.compilation.sources.iter();
    let identities: FxHashMap<_, _> = files
        .map(|(it, _)| (it, file_identity(analysis, it)))
        .collect();
    let moved = |span: Span| {
        plan.get(&identities[&span.file])
            .map_or(span.start, |it| it.moved(span.start))
    };
    let occurrences = analysis.index().occurrences.iter();
    occurrences
        .map(|(span, it)| {
            (
                moved(*span),
                identities[&it.definition.file].clone(),
                moved(it.definition),
            )
        })
        .collect()
}

fn errors(analysis: &Analysis) -> Vec<Diagnostic> {
    let mut faults = analysis.compilation.diagnostics.clone();
    check::check(&analysis.compilation.modules, &mut faults);
    faults.retain(Diagnostic::is_error);
    faults
}

fn short(analysis: &Analysis) -> String {
    file_name(analysis, Span::at(analysis.file(), 0))
}

fn place(analysis: &Analysis, span: Span) -> String {
    let (line, _) = analysis.compilation.sources.line_column(span);
    format!("line {line} of {}", file_name(analysis, span))
}

fn file_name(analysis: &Analysis, span: Span) -> String {
    let path = &analysis.compilation.sources[span.file].path;
    path.file_name().unwrap_or_default().display().to_string()
}
