//! The action that fills in the missing arms of an `hcase` or a `case`.

use serde_json::json;

use super::FEED;
use super::client::Editor;

const SHAPE: &str = "\
data Shape -> S =
    Dot, Line, Ring, Star :: -> S
    Box :: Int, Bool -> S

";

/// What follows the heading after the action. Nothing may be left to fill in, or to format.
fn filled(editor: &mut Editor, heading: &str, marked: &str) -> String {
    let actions = editor.ask("codeAction", &format!("{heading}{marked}"));
    let text = editor.edited(&actions[0]["edit"]["changes"][editor.uri("main.campl")][0]);
    assert_eq!(editor.ask("formatting", &text), json!([]), "{text}");
    let again = text.replacen("case ", "ca‸se ", 1);
    assert_eq!(editor.ask("codeAction", &again), json!([]), "{text}");
    text.strip_prefix(heading).unwrap().to_owned()
}

#[test]
fn an_hcase_gets_an_arm_for_each_handle() {
    let mut editor = Editor::start();
    let heading = format!(
        "{}\n\nproc p :: | Feed => =\n    | c => -> ",
        FEED.trim_end()
    );
    let more = "        More -> halt c {- TODO: c :: Put(Int | Feed) -}\n";
    let pause = "        Pause -> halt c {- TODO: c :: Feed -}\n";
    let done = "        Done -> halt c\n";
    let all = [more, pause, done].concat();
    for (before, after) in [
        (
            "‸hcase c of\n      Pause -> p(| c =>) -- again\n",
            format!("hcase c of\n        Pause -> p(| c =>) -- again\n{more}{done}"),
        ),
        (
            "‸hcase c of { Done -> halt c }\n",
            format!("hcase c of\n{done}{more}{pause}"),
        ),
        ("‸hcase c of {}\n", format!("hcase c of\n{all}")),
        (
            "on c do\n\thcase‸ of\n",
            format!(
                "on c do\n        hcase of\n{}",
                all.replace("        ", "            ")
            ),
        ),
    ] {
        assert_eq!(filled(&mut editor, &heading, before), after);
    }
}

#[test]
fn a_case_gets_arms_that_cover_every_value() {
    let mut editor = Editor::start();
    let heading = format!("include Prelude (..)\n\n{SHAPE}");
    for (ty, written, missing) in [
        ("Shape", "", "Dot; Line; Ring; Star; Box(_, _)"),
        (
            "Shape",
            "Box(_, True)",
            "Dot; Line; Ring; Star; Box(_, False)",
        ),
        ("Maybe(Int)", "Just(0)", "Nothing; Just(_)"),
        ("Maybe(Int)", "Just(n) if n > 0", "_"),
        ("[Int]", "[_]", "[]; _ : _ : _"),
        ("(Bool, Bool)", "(True, True)", "(False, _); (True, False)"),
        ("Bool", "", "True; False"),
        ("String", "\"a\"", "[]; _ : _"),
        ("Int", "", "_"),
    ] {
        let arm = |pattern: &str, body| format!("        {pattern} -> {body}\n");
        let written = if written.is_empty() {
            String::new()
        } else {
            arm(written, "1")
        };
        let before = format!("fun f :: {ty} -> Int =\n    x -> ‸case x of\n{written}");
        let arms = missing.split("; ").map(|it| arm(it, "error(\"TODO\")"));
        let expected = before.replace('‸', "") + &String::from_iter(arms);
        assert_eq!(filled(&mut editor, &heading, &before), expected);
        assert_eq!(editor.diagnostics("main.campl"), [""; 0], "{expected}");
    }
}

#[test]
fn new_arms_fit_their_surroundings() {
    let mut editor = Editor::start();
    for (before, after) in [
        (
            "fun f = b -> (‸case b of True -> 1, 2)\n",
            "fun f =\n    b ->\n        (\n            case b of\n                True -> 1\n                False -> todo,\n            2)\n",
        ),
        (
            "include Prelude\n\nfun f = b -> ‸case b of { True -> 1 }\n\nfun g = -> 2\n",
            "include Prelude\n\nfun f =\n    b -> case b of\n        True -> 1\n        False -> Prelude.error(\"TODO\")\n\nfun g = -> 2\n",
        ),
        (
            "proc p =\n    b | c => -> ‸case b of\n        True -> halt c\n",
            "proc p =\n    b | c => -> case b of\n        True -> halt c\n        False -> do {} {- TODO -}\n",
        ),
    ] {
        assert_eq!(filled(&mut editor, "", before), after);
    }
}
