//! The rewrites of the optimiser and of ownership, as their sources name them.

use std::path::PathBuf;

use super::{files_in, read};

pub const STAGES: [&str; 2] = ["compiler/src/optimise", "compiler/src/ownership"];

/// One file that can change code.
#[derive(Debug)]
pub struct Pass {
    pub name: String,
    pub file: PathBuf,
    /// Each is `PASS/REWRITE`, as the compiler's journal has it.
    pub rewrites: Vec<String>,
}

/// A `mod.rs` only calls passes, and the toolkit acts only for them.
pub fn passes() -> Vec<Pass> {
    let files = STAGES
        .into_iter()
        .flat_map(|stage| files_in(stage, &["rs"]));
    let passes = files.filter_map(|file| {
        let (name, text) = (file.file_stem()?.to_str()?.to_owned(), read(&file));
        let named = text.split("fired(\"").skip(1);
        let rewrites: Vec<_> = named
            .filter_map(|rest| Some(format!("{name}/{}", rest.split_once('"')?.0)))
            .collect();
        let changes_code = ["&mut Function", "&mut Program", "&mut Cont"]
            .iter()
            .any(|parameter| text.contains(parameter));
        let only_serves = name == "mod" || file.parent()?.ends_with("toolkit");
        (!rewrites.is_empty() || changes_code && !only_serves).then_some(Pass {
            name,
            file,
            rewrites,
        })
    });
    passes.collect()
}
