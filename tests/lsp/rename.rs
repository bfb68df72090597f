//! References and rename. In a text, `§` stands for each spelling of the name in question.

use std::fs;

use serde_json::Value;

use super::client::{Editor, edited};

fn after(editor: &Editor, answer: &Value, file: &str, text: &str) -> String {
    let edits = answer["changes"][editor.uri(file)]
        .as_array()
        .into_iter()
        .flatten();
    edits.rfold(text.replace('‸', ""), |text, edit| edited(&text, edit))
}

fn save(editor: &Editor, file: &str, text: &str) {
    let path = editor.folder.path().join(file);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

/// From each of its places, the name has those references, and is renamed there alone.
fn expect_renamed(editor: &mut Editor, template: &str, old: &str, new: &str) {
    for (at, _) in template.match_indices('§') {
        let marked = format!("{}‸{}", &template[..at], &template[at..]).replace('§', old);
        let answer = editor.ask_with("rename", &marked, new);
        let answer = answer.unwrap_or_else(|refusal| panic!("{refusal}\n{marked}"));
        assert_eq!(
            after(editor, &answer, "main.campl", &marked),
            template.replace('§', new)
        );
        let references = editor.ask("references", &marked);
        assert_eq!(
            references.as_array().unwrap().len(),
            template.matches('§').count()
        );
    }
    assert_eq!(editor.diagnostics("main.campl"), [""; 0], "{template}");
}

#[test]
fn values_and_types_are_renamed_where_they_are_meant() {
    let mut editor = Editor::start();
    for (template, old, new) in [
        (
            "fun f = §, y -> (\"😀 x\", §, \\x -> x, let z = § in z) -- x",
            "x",
            "longer",
        ),
        (
            "fun § = n -> §(n)\r\nfun g = -> §\r\nfun f = -> 1\r\nfun h = -> f",
            "f",
            "k",
        ),
        (
            "proc § = | c => -> halt c\nfun p = -> store(§)\nproc q = | c => -> §(| c =>)",
            "p",
            "r",
        ),
        (
            "fun (§) = a, b -> a\nfun g = -> (1 § 2, (§)(1, 2), (§))",
            "<?>",
            "<!>",
        ),
        (
            "data § -> S = T :: -> S\ntype L = [§]\nfun f :: § -> L = T -> [T]",
            "T",
            "U",
        ),
        ("type § = Int\nfun f :: § -> Int = n -> n", "N", "Number"),
        (
            "data T -> S = § :: -> S\nfun f = § -> fold § of § : -> 1",
            "T",
            "Only",
        ),
        (
            "codata S -> R = § :: S -> Int\nfun f = (§ := n) -> §((§ := n))",
            "D",
            "Field",
        ),
        (
            "protocol P => S = § :: TopBot => S\nproc p = | a => b -> hcase a of\n  § -> do { hput § on b; a |=| b }",
            "H",
            "Bye",
        ),
    ] {
        expect_renamed(&mut editor, template, old, new);
    }
}

#[test]
fn a_channel_is_renamed_at_both_ends_and_in_every_branch() {
    let mut editor = Editor::start();
    for template in [
        "proc p = | § => -> on § do { get _; halt }\nproc q = | c => -> p(| c =>)",
        "proc p = | c => -> halt c\nproc q = | => -> plug\n  => § -> halt §\n  p(| § =>)",
        "proc p = | § => d -> fork d as\n  a with § -> do { close §; halt a }\n  b -> halt b",
        "proc p = x | d => -> do\n  if x then split d into §, e else split d into e, §\n  close e\n  halt §",
        "proc p = | § => -> race\n  § -> do { get _ on §; halt § }\n  lost § -> plug { => c -> halt c; c => -> halt c }",
        "proc p = | a, b => -> race\n  § from a -> do { get _ on §; cancel §, a, b }\n  § from b -> do { get _ on §; cancel §, a, b }\n  lost § -> cancel a, b\n  empty a -> cancel a, b",
        "proc p = | d => -> do\n  pool §\n  add d to §\n  race\n    m from § -> do { get _ on m; cancel m, § }\n    empty § -> halt §",
    ] {
        expect_renamed(&mut editor, template, "c", "line");
    }
}

#[test]
fn files_that_are_not_open_are_renamed_too() {
    let mut editor = Editor::start();
    let main = "include Lib\nfun one = -> Lib.‸§(1)";
    let files = [
        ("Lib.campl", "fun § = n -> 2 * n\nfun four = -> §(2)"),
        (
            "Listing.mpl",
            "include Lib (§ |)\nfun two = -> §(1) + Lib.§(0)",
        ),
        (
            "far/Opening.campl",
            "include \"../Lib.campl\" : L (..)\nfun two = -> §(1)",
        ),
        (
            "Shadowing.campl",
            "include Lib (..)\nfun twice = -> 1\nfun one = -> twice",
        ),
        ("Unrelated.campl", "fun twice = -> ("),
        ("Unsaved.campl", "include Lib\n\nfun two = -> Lib.§(1)"),
    ];
    for (file, text) in &files[..5] {
        save(&editor, file, &text.replace('§', "twice"));
    }
    save(
        &editor,
        "Unsaved.campl",
        "include Lib\nfun old = -> Lib.twice(1)",
    );
    editor.write("Unsaved.campl", &files[5].1.replace('§', "twice"));
    let marked = main.replace('§', "twice");
    assert_eq!(
        editor.ask("references", &marked).as_array().unwrap().len(),
        8
    );
    let answer = editor.ask_with("rename", &marked, "double").unwrap();
    for (file, text) in files.into_iter().chain([("main.campl", main)]) {
        let renamed = after(&editor, &answer, file, &text.replace('§', "twice"));
        assert_eq!(renamed, text.replace('‸', "").replace('§', "double"));
    }

    // This file never says `twice`, but would get a second `thrice`.
    save(&editor, "Other.campl", "fun thrice = -> 3");
    save(
        &editor,
        "far/Both.campl",
        "include \"../Lib.campl\" : L (..)\ninclude \"../Other.campl\" : O (..)\nfun f = -> thrice",
    );
    let refusal = editor.ask_with("rename", &marked, "thrice").unwrap_err();
    assert!(refusal.contains("line 3 of Both.campl"), "{refusal}");
}

#[test]
fn a_block_that_opens_after_the_name_stays_lined_up() {
    let mut editor = Editor::start();
    let short =
        "fun f = ‸b -> case b of True -> 1\n                       False -> 2\nfun g = -> 3";
    let long = "fun f = ‸bit -> case bit of True -> 1\n                           False -> 2\nfun g = -> 3";
    for (before, new, expected) in [(short, "bit", long), (long, "b", short)] {
        let answer = editor.ask_with("rename", before, new).unwrap();
        assert_eq!(
            after(&editor, &answer, "main.campl", before),
            expected.replace('‸', "")
        );
    }
}

#[test]
fn a_rename_that_would_spoil_the_program_is_refused() {
    let mut editor = Editor::start();
    let meaning = "would change its meaning";
    for (text, new, reason) in [
        ("fun ‸f = -> 1", "", "is not a name"),
        ("fun ‸f = -> 1", "a b", "is not a name"),
        ("fun ‸f = -> 1", "_", "is not a name"),
        ("fun ‸f = -> 1", "case", "reserved"),
        ("fun ‸f = -> 1", "F", "lower-case"),
        ("type ‸T = Int", "t", "capital"),
        ("fun (‸<?>) = a, b -> a", "*?", "precedence"),
        (
            "fun (‸+?) = a, b -> a\nfun f = -> [1] ++ [2]",
            "++",
            meaning,
        ),
        ("fun f = ‸x -> \\y -> x + y", "y", meaning),
        ("fun g = -> 1\nfun f = ‸x -> g", "g", meaning),
        ("fun f = ‸x, y -> 1", "y", meaning),
        (
            "include Prelude (..)\nfun ‸f = -> 1\nfun g = -> id",
            "id",
            meaning,
        ),
        ("type ‸T = Int\nfun f :: A -> A = a -> a", "A", meaning),
        ("data T -> S = ‸C :: -> S\nfun f = -> True", "True", meaning),
        ("type ‸T = Char\nfun f :: T -> T = a -> a", "Int", meaning),
        (
            "proc p = | ‸a, b => -> do { close a; halt b }",
            "b",
            meaning,
        ),
        ("fun ‸f = -> 1\nfun g = -> (f +", "h", "An error hides"),
        (
            "include Prelude\nfun f = -> Prelude.‸id",
            "same",
            "built-in",
        ),
        (
            "proc p = | c => -> hput ‸ConsoleClose on c",
            "Bye",
            "built-in",
        ),
        (
            "protocol P => S = ‸IntTerminalClose :: TopBot => S",
            "Bye",
            "service",
        ),
        ("proc ‸run = | c => -> halt c", "main", "starts at"),
        ("proc ‸main = | c => -> halt c", "run", "starts at"),
    ] {
        let refusal = editor.ask_with("rename", text, new).expect_err(text);
        assert!(refusal.contains(reason), "{text}: {refusal}");
    }
}

#[test]
fn the_editor_learns_beforehand_what_can_be_renamed() {
    let mut editor = Editor::start();
    let range = editor.ask("prepareRename", "fun (<‸?>) = a, b -> a");
    assert_eq!(
        [&range["start"]["character"], &range["end"]["character"]],
        [5, 8]
    );
    editor.write("Lib.campl", "");
    for text in [
        "f‸un f = -> 1",
        "include ‸Lib",
        "include Prelude (‸map |)",
        "proc p = | c => -> on c do ‸halt",
    ] {
        assert!(
            editor.ask_with("prepareRename", text, "").is_err(),
            "{text}"
        );
    }
    let references = editor.ask("references", "include Prelude (map |)\nfun f = -> ‸map");
    assert_eq!(references.as_array().unwrap().len(), 3, "{references}");
}
