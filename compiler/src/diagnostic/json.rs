//! Diagnostics for tools, in the form that `docs/tools.md` describes.

use super::Diagnostic;
use crate::source::{Sources, Span};
use serde_json::{Value, json};

pub fn to_json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let labels = diagnostic.labels.iter().map(|label| {
        let span = label.span;
        let (line, column) = sources.line_column(span);
        let (end_line, end_column) = sources.line_column(Span::at(span.file, span.end));
        json!({
            "file": sources[span.file].path.to_string_lossy(),
            "line": line,
            "column": column,
            "end_line": end_line,
            "end_column": end_column,
            "message": label.message,
        })
    });
    let labels: Vec<Value> = labels.collect();
    let primary = labels.first().unwrap_or(&Value::Null);
    json!({
        "severity": diagnostic.severity.name(),
        "code": diagnostic.code.number(),
        "message": diagnostic.message,
        "file": primary["file"],
        "line": primary["line"],
        "column": primary["column"],
        "labels": labels,
        "help": diagnostic.help,
    })
}
