//! Bindings, lambdas, guards, aliases and opened modules, as an editor sees them.

use super::{Editor, completions, hover, range};

#[test]
fn hover_knows_every_binder() {
    let mut editor = Editor::start();
    for (text, expected) in [
        ("fun f = -> let (a, b) = (1, 'x') in ‸b", "b :: Char"),
        (r"fun f = -> \‸n -> n + 1.0", "n :: Double"),
        ("fun f = g -> ‸g(1) && True", "g :: Fun(Int, Bool)"),
        (
            "fun f = { all@[1] if ‸all == [] -> 1; _ -> 0 }",
            "all :: [Int]",
        ),
        (
            "type Pair(A) = (A, A)\ntype Two = ‸Pair(Int)",
            "type Pair(A) = (A, A)",
        ),
        (
            "include Prelude (..)\nfun f = -> ‸not",
            "fun not :: Bool -> Bool",
        ),
        (
            "include Prelude\nfun f = -> Prelude.‸Just",
            "Just :: A -> Maybe(A)",
        ),
        (
            "fun (<+>) = a, b -> a + b\nfun f = -> ‸(<+>)",
            "fun (<+>) :: Int, Int -> Int",
        ),
    ] {
        let shown = hover(&mut editor, text);
        // A library name has its comment below.
        let signature = shown.split("\n\n").next().unwrap();
        assert_eq!(signature, format!("```campl\n{expected}\n```"));
    }
}

#[test]
fn an_alias_has_a_definition_and_a_place_in_the_outline() {
    let mut editor = Editor::start();
    let text = "type Name = String\nfun f :: ‸Name -> Int = _ -> 0";
    assert_eq!(editor.ask("definition", text)["range"], range(0, 5, 9));
    let outline = editor.ask("documentSymbol", "type Name = String");
    assert_eq!(
        [&outline[0]["name"], &outline[0]["detail"]],
        ["Name", "String"]
    );
}

#[test]
fn completion_offers_bindings_and_opened_names() {
    let mut editor = Editor::start();
    editor.write("Lib.campl", "data T -> S = One :: -> S\nfun one = -> 1");
    for rest in [
        "let first = 1\n            second = ‸",
        r"\first -> (+)(1, ‸",
    ] {
        let offered = completions(
            &mut editor,
            &format!("include Lib (..)\nfun f =\n    _ ->\n        {rest}"),
        );
        let offers = |name: &str| offered.iter().any(|it| it == name);
        assert!(offers("first") && offers("one"), "{rest}: {offered:?}");
    }
    let offered = completions(&mut editor, "include Lib\nfun f = -> Lib.‸");
    assert_eq!(offered, ["T", "One", "one"]);
}
