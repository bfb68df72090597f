//! The definitions of a document, for the editor's outline.

use super::workspace::{Analysis, Workspace};
use crate::source::Span;
use crate::syntax::ast::{Clause, Name, Statement, StatementKind, TypeSort};
use lsp_types::{DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, SymbolKind};

pub fn outline(
    workspace: &Workspace,
    request: DocumentSymbolParams,
) -> Option<DocumentSymbolResponse> {
    let analysis = workspace.analysis(&request.text_document.uri)?;
    Some(DocumentSymbolResponse::Nested(symbols(
        analysis,
        analysis.statements(),
    )))
}

fn symbols(analysis: &Analysis, statements: &[Statement]) -> Vec<DocumentSymbol> {
    let of_statement = |statement: &Statement| {
        let one = |name, kind, signature: Option<Span>| {
            let words = signature.map(|it| analysis.text()[it.range()].split_whitespace());
            let detail = words.map(|words| words.collect::<Vec<_>>().join(" "));
            vec![DocumentSymbol {
                detail,
                ..symbol(analysis, name, kind, statement.span)
            }]
        };
        match &statement.kind {
            StatementKind::Include(include) => one(&include.module, SymbolKind::MODULE, None),
            StatementKind::Function(it) => one(
                &it.name,
                SymbolKind::FUNCTION,
                it.signature.as_ref().map(|it| it.span),
            ),
            StatementKind::Process(it) => one(
                &it.name,
                SymbolKind::METHOD,
                it.signature.as_ref().map(|it| it.span),
            ),
            StatementKind::Alias(it) => one(&it.name, SymbolKind::CLASS, Some(it.ty.span)),
            StatementKind::Type(it) => it
                .clauses
                .iter()
                .map(|clause| of_clause(analysis, clause, it.sort))
                .collect(),
            StatementKind::Group(group) => [
                symbols(analysis, &group.members),
                symbols(analysis, &group.helpers),
            ]
            .concat(),
            StatementKind::Broken(broken) => match (&broken.remains, broken.names.first()) {
                (Some(remains), _) => symbols(analysis, std::slice::from_ref(&remains.definition)),
                (None, Some(name)) => one(name, SymbolKind::NULL, None),
                (None, None) => Vec::new(),
            },
        }
    };
    statements.iter().flat_map(of_statement).collect()
}

fn of_clause(analysis: &Analysis, clause: &Clause, sort: TypeSort) -> DocumentSymbol {
    let (kind, member_kind) = match sort {
        TypeSort::Data => (SymbolKind::ENUM, SymbolKind::CONSTRUCTOR),
        TypeSort::Codata => (SymbolKind::STRUCT, SymbolKind::FIELD),
        TypeSort::Protocol | TypeSort::Coprotocol => (SymbolKind::INTERFACE, SymbolKind::EVENT),
    };
    let members = clause.members.iter().flat_map(|line| {
        line.names
            .iter()
            .map(|name| symbol(analysis, name, member_kind, line.span))
    });
    DocumentSymbol {
        children: Some(members.collect()),
        ..symbol(analysis, &clause.name, kind, clause.span)
    }
}

#[expect(
    deprecated,
    reason = "the protocol's type has no other way to be built"
)]
fn symbol(analysis: &Analysis, name: &Name, kind: SymbolKind, whole: Span) -> DocumentSymbol {
    DocumentSymbol {
        name: name.text.clone(),
        detail: None,
        kind,
        tags: None,
        deprecated: None,
        range: analysis.range(whole),
        selection_range: analysis.range(name.span),
        children: None,
    }
}
