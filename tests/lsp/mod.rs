//! `camplc lsp`, over its real protocol and with a real editor.

mod arms;
mod client;
mod comments;
mod editors;
mod library;
mod notation;
mod pools;
mod protocol;
mod rename;

use std::fs;

use serde_json::{Value, json};

use crate::support::read;
use client::Editor;

const FEED: &str = "\
protocol Feed => S =
    More :: Put(Int | S) => S
    Pause :: S => S
    Done :: TopBot => S
";

fn hover(editor: &mut Editor, marked: &str) -> String {
    editor.ask("hover", marked)["contents"]["value"]
        .as_str()
        .unwrap_or_default()
        .to_owned()
}

fn completions(editor: &mut Editor, marked: &str) -> Vec<String> {
    let items = editor.ask("completion", marked);
    items
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["label"].as_str().unwrap().to_owned())
        .collect()
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

#[test]
fn diagnostics_follow_unsaved_text_and_count_in_utf16() {
    let mut editor = Editor::start();
    editor.write("main.campl", "fun f =\r\n    -> (\"é😀\", absent)\r\n");
    let diagnostics = editor.diagnostics("main.campl");
    assert_eq!(diagnostics.len(), 1);
    assert_eq!(diagnostics[0]["range"], range(1, 15, 21));
    editor.write("main.campl", "fun f = -> 1");
    assert_eq!(editor.diagnostics("main.campl"), [] as [Value; 0]);
}

#[test]
fn diagnostics_cross_includes() {
    let mut editor = Editor::start();
    fs::write(
        editor.folder.path().join("Lib.campl"),
        "fun one = -> absent",
    )
    .unwrap();
    editor.write("main.campl", "include Lib\nfun two = -> Lib.one + 1");
    assert_eq!(
        editor.diagnostics("Lib.campl")[0]["range"],
        range(0, 13, 19)
    );
    assert_eq!(
        editor.diagnostics("main.campl")[0]["range"],
        range(0, 0, 11)
    );

    editor.write("Lib.campl", "fun one = -> 'c'");
    assert!(editor.diagnostics("Lib.campl").is_empty());
    assert_eq!(
        editor.diagnostics("main.campl")[0]["range"]["start"]["line"],
        1
    );

    editor.write("Lib.campl", "fun one = -> 1");
    assert!(editor.diagnostics("main.campl").is_empty());

    let lib = json!({ "textDocument": { "uri": editor.uri("Lib.campl") } });
    editor.notify("textDocument/didClose", lib);
    assert_eq!(editor.diagnostics("Lib.campl").len(), 1);
}

#[test]
fn a_file_and_a_link_to_it_are_two_documents() {
    let mut editor = Editor::start();
    let [file, link] = ["Lib.campl", "Link.campl"].map(|name| editor.folder.path().join(name));
    fs::write(&file, "").unwrap();
    std::os::unix::fs::symlink(file, link).unwrap();
    editor.write("Lib.campl", "fun one = -> absent");
    editor.write("Link.campl", "fun two = -> 2");
    editor.write("main.campl", "include Link\nfun three = -> Link.two + 1");
    let counts = ["Lib.campl", "Link.campl", "main.campl"].map(|it| editor.diagnostics(it).len());
    assert_eq!(counts, [1, 0, 0]);

    let link = json!({ "textDocument": { "uri": editor.uri("Link.campl") } });
    editor.notify("textDocument/didClose", link);
    assert_eq!(editor.diagnostics("Lib.campl").len(), 1);
    editor.write("Lib.campl", "fun two = -> 2");
    assert_eq!(editor.diagnostics("main.campl").len(), 0);
}

#[test]
fn a_uri_keeps_the_spelling_that_the_editor_gave_it() {
    let mut editor = Editor::start();
    for name in ["[1] naïve", "100% #1?", "%5Bx%5D"] {
        let library = format!("{name}.campl");
        editor.write(&library, "fun one = -> absent");
        assert_eq!(editor.diagnostics(&library).len(), 1, "{name}");
        let path = library.replace("%5Bx%5D", "[x]");
        let main = format!("include \"{path}\" : Lib\nfun two = -> Lib.o‸ne");
        assert_eq!(editor.ask("definition", &main)["uri"], editor.uri(&library));
    }

    let text = format!("{FEED}proc p :: | Feed => = | c => -> hca‸se c of\n    Done -> halt c\n");
    let (position, uri) = (editor.write("[é].campl", &text), editor.uri("[é].campl"));
    let request = json!({
        "textDocument": { "uri": uri },
        "range": { "start": position, "end": position },
        "context": { "diagnostics": [] },
    });
    let actions = editor.request("textDocument/codeAction", request).unwrap();
    assert!(actions[0]["edit"]["changes"][&uri].is_array(), "{actions}");
}

#[test]
fn hover_shows_inferred_types_beside_a_broken_definition() {
    let mut editor = Editor::start();
    let text = "fun broken = x -> (\n\n-- Says it twice.\nfun twice = s -> s ++ s ++ \"!\"\nfun use' = -> (\"😀😀\", ‸twice(\"a\"), broken(1))";
    assert_eq!(
        hover(&mut editor, text),
        "```campl\nfun twice :: [Char] -> [Char]\n```\n\nSays it twice."
    );
}

#[test]
fn hover_shows_a_channel_as_it_is_at_that_point() {
    let mut editor = Editor::start();
    let text = "proc p = | => c -> do\n    put 1 on #c\n    get () on #c\n    halt #c";
    let expected = [
        ("c :: Put(Int | Get(() | TopBot))", "put"),
        ("c :: Get(() | TopBot)", "get"),
        ("c :: TopBot", "halt"),
    ];
    for (at, (ty, next)) in expected.into_iter().enumerate() {
        let shown = hover(
            &mut editor,
            &text
                .replacen('#', "", at)
                .replacen('#', "‸", 1)
                .replace('#', ""),
        );
        assert!(shown.contains(ty) && shown.contains(next), "{shown}");
    }
}

#[test]
fn a_broken_member_of_a_group_spoils_no_other() {
    let mut editor = Editor::start();
    for fault in ["n +", "(n", "n)", "[n)", "\"n", "1e", "if n", "case n of"] {
        let text = format!(
            "defn\n    fun a = n -> {fault}\n    fun b = ‸s -> s ++ h(a(1))\n    fun c = -> absent\nwhere\n    fun h = _ -> \"\""
        );
        assert_eq!(hover(&mut editor, &text), "```campl\ns :: [Char]\n```");
        let diagnostics = editor.diagnostics("main.campl");
        let lines = diagnostics.iter().map(|it| &it["range"]["start"]["line"]);
        assert_eq!(Vec::from_iter(lines), [1, 3], "{fault}");
    }
}

#[test]
fn a_half_typed_line_spoils_only_itself() {
    let mut editor = Editor::start();
    let heading = format!("{FEED}proc p :: | => Feed =\n    | => #c -> do\n        ");
    for (rest, ty) in [
        ("hput More on ‸c\n        put 1 +", "Feed"),
        ("hput More on ‸c\n        put f(\"\n        halt c", "Feed"),
        ("hput Done on c\n        le\n        halt ‸c", "TopBot"),
        ("if True then do\n            hput More on ‸c", "Feed"),
        (
            "case 1 of\n            0 -> halt ‸c\n            _ ->",
            "Feed",
        ),
        ("hput More on c\n        on ‸c do", "Put(Int | Feed)"),
        ("hput Done on c\n        halt ‸c\n\npro", "TopBot"),
    ] {
        let shown = hover(&mut editor, &format!("{heading}{rest}").replace('#', ""));
        assert!(shown.contains(&format!("c :: {ty}\n")), "{rest}: {shown}");
        assert_eq!(editor.diagnostics("main.campl").len(), 1, "{rest}");
    }
    assert!(hover(&mut editor, &heading.replace('#', "‸")).contains("c :: Feed"));

    let text = "fun f :: Int -> Int =\n    0 -> 1\n    n -> n *\nfun g = -> ‸f(1)";
    assert_eq!(editor.ask("definition", text)["range"], range(0, 4, 5));
}

#[test]
fn definitions_are_found_in_any_file() {
    let mut editor = Editor::start();
    let found = editor.ask("definition", "fun f = \"😀\", n -> ‸n");
    assert_eq!(found["range"], range(0, 14, 15));

    editor.write("Lib.campl", "\nfun one = -> 1");
    let found = editor.ask("definition", "include Lib\nfun two = -> Lib.o‸ne");
    assert_eq!(
        found,
        json!({ "uri": editor.uri("Lib.campl"), "range": range(1, 4, 7) })
    );

    let found = editor.ask(
        "definition",
        "proc p :: | ‸Console => =\n    | c => -> p(| c =>)",
    );
    let copy = read(
        found["uri"]
            .as_str()
            .unwrap()
            .strip_prefix("file://")
            .unwrap(),
    );
    let line = copy
        .lines()
        .nth(found["range"]["start"]["line"].as_u64().unwrap() as usize);
    assert_eq!(line, Some("coprotocol S => Console ="));
}

#[test]
fn the_outline_lists_broken_definitions_too() {
    let mut editor = Editor::start();
    let outline = editor.ask(
        "documentSymbol",
        &format!("{FEED}fun broken = (\ndefn\n    fun a = -> 1\nwhere\n    fun b = -> 2"),
    );
    let names = |symbols: &Value| -> Vec<Value> {
        symbols
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["name"].clone())
            .collect()
    };
    assert_eq!(names(&outline), ["Feed", "broken", "a", "b"]);
    assert_eq!(names(&outline[0]["children"]), ["More", "Pause", "Done"]);
}

#[test]
fn completion_after_hput_offers_the_handles_of_the_channel() {
    let mut editor = Editor::start();
    let heading = format!("{FEED}proc p :: | Feed => Feed =\n    | source => c -> do\n        ");
    for rest in [
        "hput ‸ on c\n        halt c",
        "hput Mo‸ on c",
        "hput ‸",
        "hput ‸\n        halt c\nfun broken = (",
        "on c do\n            hput ‸",
        "hput ‸ on c\n        put 1 +",
        "if True then do\n            hput ‸",
        "plug\n            => c, new -> do\n                hput ‸",
        "on c do\n            hput More\n            put 1\n            hput ‸\n            halt",
    ] {
        assert_eq!(
            completions(&mut editor, &format!("{heading}{rest}")),
            ["More", "Pause", "Done"],
            "{rest}"
        );
    }
}

#[test]
fn a_space_opens_the_list_only_after_hput() {
    let mut editor = Editor::start();
    for (command, count) in [("hput", Some(3)), ("put", None)] {
        let text = format!("{FEED}proc p :: | => Feed = | => c -> {command} ‸");
        let parameters = json!({
            "position": editor.write("main.campl", &text),
            "textDocument": { "uri": editor.uri("main.campl") },
            "context": { "triggerKind": 2, "triggerCharacter": " " },
        });
        let items = editor.request("textDocument/completion", parameters);
        assert_eq!(items.unwrap().as_array().map(Vec::len), count);
    }
}

#[test]
fn completion_offers_what_is_in_scope() {
    let mut editor = Editor::start();
    editor.write("Lib.campl", "fun one = -> 1");
    let heading =
        "include Lib\nfun other = elsewhere -> 1\nproc p = number | => channel -> do\n    ";
    for rest in ["put nu‸", "put 1 + ‸ on channel", "‸", "p(‸"] {
        let offered = completions(&mut editor, &format!("{heading}{rest}"));
        let offers = |name: &str| offered.iter().any(|it| it == name);
        assert!(
            ["number", "channel", "other", "Lib.one", "hcase"]
                .into_iter()
                .all(offers),
            "{rest}: {offered:?}"
        );
        assert!(!offers("elsewhere"));
    }
    assert_eq!(
        completions(&mut editor, &format!("{heading}put Lib.‸")),
        ["one"]
    );
}

#[test]
fn formatting_keeps_the_line_ends_and_spares_broken_text() {
    let mut editor = Editor::start();
    let edits = editor.ask("formatting", "fun  f = -> 1\r\nfun g = ->\"😀\"");
    assert_eq!(
        editor.edited(&edits[0]),
        "fun f = -> 1\r\n\r\nfun g = -> \"😀\"\r\n"
    );
    assert_eq!(editor.ask("formatting", "fun  f = ("), Value::Null);
}

#[test]
fn bad_requests_do_not_end_the_session() {
    let mut editor = Editor::start();
    assert_eq!(editor.request("textDocument/hover", json!({})), Err(-32602));
    let far = |uri| json!({ "textDocument": { "uri": uri }, "position": { "line": 99, "character": 99 } });
    assert_eq!(
        editor.request("textDocument/hover", far(editor.uri("closed.campl"))),
        Ok(Value::Null)
    );
    for text in ["", "\0", "fun"] {
        editor.write("main.campl", text);
        assert_eq!(
            editor.request("textDocument/hover", far(editor.uri("main.campl"))),
            Ok(Value::Null)
        );
        editor
            .request("textDocument/completion", far(editor.uri("main.campl")))
            .unwrap();
    }
    assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(editor.exit(), Some(0));
    assert_eq!(Editor::start().exit(), Some(1));
}
