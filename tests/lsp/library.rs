//! The built-in modules offer an editor their public names, and the manual has each of those.

use std::collections::BTreeSet;

use super::{Editor, completions, hover};
use crate::support::{read, root, sources_in};

/// Those that have pages of their own.
const ELSEWHERE: [&str; 3] = ["Functions", "Prelude", "Services"];

fn is_function(name: &str) -> bool {
    name.starts_with(char::is_lowercase)
}

/// The name at the start of each piece of code.
fn names_in(text: &str) -> impl Iterator<Item = &str> {
    let code = text.split('`').skip(1).step_by(2);
    code.filter_map(|it| it.split('(').next())
}

#[test]
fn each_public_name_is_completed_and_in_the_manual() {
    let mut editor = Editor::start();
    let page = read(root().join("docs/library.md"));
    let services = read(root().join("docs/services.md"));
    for source in sources_in("compiler/library") {
        let module = source.file_stem().unwrap().to_str().unwrap();
        let is_private = !source.parent().unwrap().ends_with("library");
        if is_private || ELSEWHERE.contains(&module) {
            continue;
        }
        let heading = format!("{module}\n");
        let section = page.split("\n## ").find(|it| it.starts_with(&heading));
        let section = section.unwrap_or_else(|| panic!("the manual lacks {module}"));
        let first_cells = section.lines().filter(|line| line.starts_with("| `"));
        let first_cells = first_cells.filter_map(|line| line.split('|').nth(1));
        let listed = BTreeSet::from_iter(first_cells.flat_map(names_in));

        let start = format!("include {module}\nfun f = -> {module}.‸");
        let offered = completions(&mut editor, &start);
        let (functions, types): (BTreeSet<_>, BTreeSet<_>) =
            (offered.iter().map(String::as_str)).partition(|it| is_function(it));
        assert_eq!(functions, listed, "of {module}");
        for name in types {
            let is_service = section.contains("This module declares");
            let is_told = section.contains(name) || is_service && services.contains(name);
            assert!(is_told, "the manual lacks {module}.{name}");
        }
        let name = functions.last().unwrap();
        let start = format!("include {module}\nfun f = -> ");
        let uses = [("fun", "", ""), ("proc", "store(", ")")];
        let is_shown = uses.into_iter().any(|(word, open, close)| {
            let shown = hover(
                &mut editor,
                &format!("{start}{open}{module}.‸{name}{close}"),
            );
            shown.contains(&format!("{word} {name} :: "))
        });
        assert!(is_shown, "{module}.{name}");
    }
}

#[test]
fn the_handles_of_a_service_are_completed_and_found() {
    let mut editor = Editor::start();
    let start = "include Network\nproc p :: | Network => =\n    | c => -> on c do\n        hput ";
    let mut offered = completions(&mut editor, &format!("{start}‸"));
    offered.sort();
    let handles = ["Connect", "Listen", "NetworkClose", "NetworkSplit"];
    assert_eq!(offered, handles);

    let found = editor.ask("definition", &format!("{start}Lis‸ten"));
    let uri = found["uri"].as_str().unwrap();
    let copy = read(uri.strip_prefix("file://").unwrap());
    let line = found["range"]["start"]["line"].as_u64().unwrap();
    let line = copy.lines().nth(line as usize).unwrap();
    assert!(line.starts_with("    Listen :: "), "{line}");
}
