//! The built-in modules offer an editor their public names, and the reference has just those.

use std::collections::BTreeSet;

use super::{Editor, completions};
use crate::reference::{Item, items_of, public_modules};
use crate::support::read;

/// The names that a line of the reference defines.
fn names_in(item: &Item) -> Vec<&str> {
    let (Item::Definition { heading, .. } | Item::Member { heading, .. }) = item else {
        return Vec::new();
    };
    let words = Vec::from_iter(heading.split(" ::").next().unwrap().split(' '));
    let names = match words[..] {
        ["codata" | "coprotocol", _, _, name, ..] => vec![name],
        [word, name, ..] if word.starts_with(char::is_lowercase) => vec![name],
        _ => words,
    };
    let bare = names.into_iter().map(|it| it.trim_start_matches('('));
    bare.filter_map(|it| it.split(['(', ')', ',']).next())
        .collect()
}

#[test]
fn each_public_name_is_completed_and_in_the_reference() {
    let mut editor = Editor::start();
    for module in public_modules() {
        let items = items_of(&module);
        let mut listed = BTreeSet::from_iter(items.iter().flat_map(names_in));
        let text = format!("include {module}\nfun f = -> {module}.‸");
        let offered = completions(&mut editor, &text);
        // The packed types have no declaration, and the introduction is about them.
        listed.extend(
            ["Array", "Bytes", "Text"]
                .into_iter()
                .find(|it| *it == module),
        );
        assert_eq!(
            BTreeSet::from_iter(offered.iter().map(String::as_str)),
            listed,
            "of {module}"
        );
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
