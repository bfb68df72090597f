//! Completion. A half-typed line rarely parses, so the checker is asked about mended drafts of it.

use super::workspace::{Analysis, Workspace};
use crate::check::{Symbol, SymbolKind};
use crate::source::Span;
use crate::syntax::ast::{Statement, StatementKind};
use crate::syntax::{COMMAND_WORDS, KEYWORDS, is_name_character};
use indexmap::IndexMap;
use lsp_types::{CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, Uri};

/// Stands for the name that is being typed.
const DUMMY: &str = "X'";
/// Each costs one check of the program.
const MAX_CHANNELS_TRIED: usize = 8;

pub fn complete(workspace: &Workspace, request: CompletionParams) -> Option<CompletionResponse> {
    let at = request.text_document_position;
    let analysis = workspace.analysis(&at.text_document.uri)?;
    let (before, after) = analysis
        .text()
        .split_at(analysis.offset(at.position) as usize);
    let cursor = Cursor {
        workspace,
        uri: &at.text_document.uri,
        before: before.trim_end_matches(is_name_character),
        after: after.trim_start_matches(is_name_character),
    };
    let wants_handle = last_word(cursor.before.trim_end()) == "hput";
    let trigger = request.context.and_then(|it| it.trigger_character);
    // A space opens the list unasked only where the choice is small.
    if trigger.is_some_and(|it| it == " ") && !wants_handle {
        return None;
    }
    let top_level = &analysis.index().top_level;
    let items = if let Some(before_dot) = cursor.before.strip_suffix('.') {
        let prefix = format!("{}.", last_word(before_dot));
        top_level
            .iter()
            .filter_map(|it| Some(item(it.name.strip_prefix(&prefix)?, it)))
            .collect()
    } else if wants_handle {
        let handles = top_level
            .iter()
            .filter(|it| it.kind == SymbolKind::Handle && !it.name.contains('.'));
        cursor
            .handles()
            .unwrap_or_else(|| handles.map(|it| item(&it.name, it)).collect())
    } else {
        let is_word = |it: &&Symbol| it.name.starts_with(is_name_character);
        let names = top_level
            .iter()
            .filter(is_word)
            .map(|it| item(&it.name, it));
        let keywords = KEYWORDS
            .iter()
            .chain(&COMMAND_WORDS)
            .map(|&word| CompletionItem {
                label: word.into(),
                kind: Some(CompletionItemKind::KEYWORD),
                ..Default::default()
            });
        cursor
            .locals(analysis)
            .into_iter()
            .chain(names)
            .chain(keywords)
            .chain([pool_type()])
            .collect()
    };
    Some(CompletionResponse::Array(items))
}

/// The text on each side of the word that is being typed.
struct Cursor<'a> {
    workspace: &'a Workspace,
    uri: &'a Uri,
    before: &'a str,
    after: &'a str,
}

impl Cursor<'_> {
    fn offset(&self) -> u32 {
        self.before.len() as u32
    }

    /// The document with `word` at the cursor, if the text there then parses.
    fn with_word(&self, word: &str) -> Option<Analysis> {
        self.parsed(&format!("{}{word}{}", self.before, self.after))
    }

    /// The document with the rest of the line replaced.
    fn with_line_end(&self, end: &str) -> Option<Analysis> {
        let later_lines = self.after.trim_start_matches(|it| it != '\n');
        self.parsed(&format!("{}{end}{later_lines}", self.before))
    }

    fn parsed(&self, text: &str) -> Option<Analysis> {
        let draft = self.workspace.draft(self.uri, text);
        let is_at_cursor = |span: &Span| (span.start..=span.end).contains(&self.offset());
        let parses = match &self.statement(draft.statements())?.kind {
            StatementKind::Broken(broken) => {
                !broken.remains.as_ref()?.left_out.iter().any(is_at_cursor)
            }
            _ => true,
        };
        parses.then_some(draft)
    }

    /// The statement that holds the cursor, looking inside groups.
    fn statement<'s>(&self, statements: &'s [Statement]) -> Option<&'s Statement> {
        let statement = statements
            .iter()
            .rfind(|it| it.span.start <= self.offset())?;
        match &statement.kind {
            StatementKind::Group(group) => self
                .statement(&group.helpers)
                .or_else(|| self.statement(&group.members)),
            _ => Some(statement),
        }
    }

    /// The handles of the channel of this `hput`, or while it names none, those of every channel.
    fn handles(&self) -> Option<Vec<CompletionItem>> {
        if let Some(draft) = self.with_word(DUMMY) {
            return self.handles_in(&draft, "");
        }
        let draft = self.with_line_end(&format!("{DUMMY} on x'"))?;
        let channels = self
            .binders(&draft)
            .into_values()
            .filter(|it| it.kind == SymbolKind::Channel);
        let of_channel = |channel: &Symbol| {
            let suffix = format!(" on {}", channel.name);
            self.handles_in(&self.with_line_end(&format!("{DUMMY}{suffix}"))?, &suffix)
        };
        let items: Vec<_> = channels
            .take(MAX_CHANNELS_TRIED)
            .filter_map(of_channel)
            .flatten()
            .collect();
        (!items.is_empty()).then_some(items)
    }

    fn handles_in(&self, draft: &Analysis, suffix: &str) -> Option<Vec<CompletionItem>> {
        let around = draft
            .index()
            .choices
            .iter()
            .filter(|it| it.command.range().contains(&self.before.len()));
        let choice = around.max_by_key(|it| it.command.start)?;
        let items = choice.handles.iter().map(|handle| CompletionItem {
            label: handle.name.clone(),
            kind: Some(CompletionItemKind::EVENT),
            detail: Some(
                format!("{suffix} then {}", handle.continuation)
                    .trim()
                    .to_owned(),
            ),
            insert_text: Some(format!("{}{suffix}", handle.name)),
            ..Default::default()
        });
        choice.arms.is_none().then(|| items.collect())
    }

    /// If no draft parses, the lines around the cursor in the document as it is may.
    fn locals(&self, document: &Analysis) -> Vec<CompletionItem> {
        let endings = [
            "x'",
            "x' on x'",
            "halt x'",
            "x')",
            "x' | =>)",
            "x' =>)",
            "x' of",
            "x' to x'",
            "x' -> halt x'",
            "x' in x'",
            "x' -> x'",
            "x' then x' else x'",
        ];
        let draft = self
            .with_word("x'")
            .or_else(|| endings.into_iter().find_map(|end| self.with_line_end(end)));
        let binders = self.binders(draft.as_ref().unwrap_or(document));
        binders.into_values().map(|it| item(&it.name, it)).collect()
    }

    /// What the current phrase has bound before the cursor; of two with one name, the later.
    fn binders<'d>(&self, draft: &'d Analysis) -> IndexMap<(&'d str, bool), &'d Symbol> {
        let start = self
            .statement(draft.statements())
            .map_or(0, |it| self.phrase_start(it));
        let is_binder = |span: &Span, symbol: &Symbol| {
            *span == symbol.definition
                && !span.range().is_empty()
                && (start..self.offset()).contains(&span.start)
        };
        let binders = draft
            .index()
            .occurrences
            .iter()
            .filter(|(span, symbol)| is_binder(span, symbol));
        binders
            .map(|(_, it)| ((&*it.name, it.kind == SymbolKind::Channel), it))
            .collect()
    }

    fn phrase_start(&self, statement: &Statement) -> u32 {
        let starts: Vec<_> = match &statement.kind {
            StatementKind::Function(it) => it.phrases.iter().map(|it| it.span.start).collect(),
            StatementKind::Process(it) => it.phrases.iter().map(|it| it.span.start).collect(),
            StatementKind::Broken(broken) => {
                let remains = broken.remains.iter();
                remains
                    .map(|it| self.phrase_start(&it.definition))
                    .collect()
            }
            _ => Vec::new(),
        };
        starts
            .into_iter()
            .rfind(|&start| start <= self.offset())
            .unwrap_or(self.offset())
    }
}

fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_name_character).len()..]
}

/// No module declares it, and it is no keyword either.
fn pool_type() -> CompletionItem {
    CompletionItem {
        label: "Pool".to_owned(),
        kind: Some(CompletionItemKind::CLASS),
        detail: Some("Pool(| Channel)".to_owned()),
        ..Default::default()
    }
}

fn item(label: &str, symbol: &Symbol) -> CompletionItem {
    let kind = match symbol.kind {
        SymbolKind::Variable => CompletionItemKind::VARIABLE,
        SymbolKind::Channel => CompletionItemKind::REFERENCE,
        SymbolKind::Function => CompletionItemKind::FUNCTION,
        SymbolKind::Process => CompletionItemKind::METHOD,
        SymbolKind::Type => CompletionItemKind::CLASS,
        SymbolKind::Constructor => CompletionItemKind::CONSTRUCTOR,
        SymbolKind::Destructor => CompletionItemKind::FIELD,
        SymbolKind::Handle => CompletionItemKind::EVENT,
        SymbolKind::Module => CompletionItemKind::MODULE,
    };
    CompletionItem {
        label: label.to_owned(),
        kind: Some(kind),
        detail: symbol.declaration.lines().next().map(str::to_owned),
        ..Default::default()
    }
}
