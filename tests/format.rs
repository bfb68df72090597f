//! `camplc fmt`: its style, and what it promises about any file.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use tempfile::TempDir;

use crate::generated;
use crate::support::{
    Outcome, Verdict, camplc, check_all, expect_file, expect_same, long_mode, read, root, shared,
    sources_in,
};

/// The layout of the files in these folders is what their tests are about.
const LAID_OUT_ON_PURPOSE: [&str; 3] = ["tests/run/text", "tests/ui", "tests/fuzz"];

#[test]
fn style() {
    check_all(
        &[
            "definitions",
            "expressions",
            "commands",
            "notation",
            "pools",
            "comments",
        ],
        |name| {
            let input = root().join("tests/format").join(name).with_extension("in");
            expect_file(&input.with_extension("out"), &formatted(&read(&input))?)
        },
    );
}

#[test]
#[ignore = "a lint"]
fn our_own_programs_are_formatted() {
    let folders = ["compiler/library", "examples", "benches", "tests"];
    let mut sources: Vec<_> = folders.into_iter().flat_map(sources_in).collect();
    sources.retain(|it| {
        !LAID_OUT_ON_PURPOSE
            .iter()
            .any(|folder| it.starts_with(root().join(folder)))
    });
    camplc()
        .args(["fmt", "--check"])
        .args(sources)
        .finish()
        .with_status(0)
        .unwrap();
}

#[test]
fn generated_programs_keep_their_trees_and_comments() {
    let seeds: Vec<u64> = (0..if long_mode() { 500 } else { 6 }).collect();
    check_all(&seeds, |&seed| {
        keeps_its_promises(&generated::source(seed), seed)
    });
}

#[test]
fn every_construct_keeps_its_tree_and_comments() {
    let text = [
        "definitions",
        "expressions",
        "commands",
        "notation",
        "pools",
    ]
    .map(|name| read(root().join(format!("tests/format/{name}.in"))))
    .concat();
    let seeds: Vec<u64> = (0..if long_mode() { 500 } else { 8 }).collect();
    check_all(&seeds, |&seed| {
        keeps_its_promises(&text[text.find("data").unwrap()..], seed)
    });
}

#[test]
fn a_comment_beside_a_token_that_is_dropped_settles_at_once() {
    let texts = [
        "fun c = x -> (case x of { _ -> 3 })",
        "fun c = x -> f(case x of { _ -> 3; }, [case x of _ -> 1,], (let { fun a = -> 1; } in a),)",
        "fun c = { x, -> case x of { 1, -> 2;; _ -> switch { True -> 1 } } + 1 }",
        "proc p = { | a, => b, -> do { let { x = 1 }; close a; hcase b of {} } }",
    ];
    check_all(&texts, |text| {
        let mut variants = String::new();
        for at in 1..=pieces(text).count() {
            let before = String::from_iter(pieces(text).take(at));
            let (after, indent) = (&text[before.len()..], " ".repeat(before.len()));
            for comment in [" {- c -}", " -- c\n»", "\n» -- c\n»", "\n\n{- c -}\n»"] {
                variants += &format!("{before}{}{after}\n", comment.replace('»', &indent));
            }
        }
        let result = formatted(&variants)?;
        expect_same(&comments(&variants), &comments(&result))?;
        expect_same(&result, &formatted(&result)?)
    });
}

#[test]
#[ignore = "needs ../shared"]
fn conformance_programs_keep_their_trees_and_comments() {
    let sources = sources_in(shared().join("conformance"));
    check_all(&sources, |source| keeps_its_promises(&read(source), 0));
}

#[test]
fn a_file_that_does_not_parse_is_left_alone_and_stops_no_other() {
    let folder = TempDir::new().unwrap();
    let [broken, sound] = ["broken.campl", "sound.campl"].map(|name| folder.path().join(name));
    fs::write(&broken, "fun  f = -> 1\nfun g = (").unwrap();
    fs::write(&sound, "fun  f = -> 1").unwrap();
    let outcome = camplc()
        .arg("fmt")
        .args([&broken, &sound])
        .finish()
        .with_status(1)
        .unwrap();
    assert!(
        outcome.stderr.contains("broken.campl:2:9: error"),
        "{outcome}"
    );
    assert_eq!(read(broken), "fun  f = -> 1\nfun g = (");
    assert_eq!(read(sound), "fun f = -> 1\n");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn a_result_too_large_to_compile_is_refused() {
    let text = format!("fun f = x -> {}x{}", "f(".repeat(3000), ")".repeat(3000));
    let refusal = formatted(&text).unwrap_err();
    assert!(
        refusal.contains("larger than a source file may be"),
        "{refusal}"
    );
}

#[test]
fn check_only_reports() {
    let (_folder, file) = saved("fun  f = -> 1\n");
    camplc()
        .args(["fmt", "--check"])
        .arg(&file)
        .finish()
        .with_status(1)
        .unwrap();
    assert_eq!(read(&file), "fun  f = -> 1\n");
}

#[test]
fn links_and_permissions_survive() {
    let (folder, file) = saved("\u{FEFF}fun  f =\r\n\t-> 'é'");
    let link = folder.path().join("link.campl");
    symlink(&file, &link).unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o750)).unwrap();
    camplc()
        .arg("fmt")
        .arg(&link)
        .finish()
        .with_status(0)
        .unwrap();
    assert!(link.is_symlink());
    assert_eq!(read(&file), "fun f = -> 'é'\n");
    assert_eq!(
        fs::metadata(&file).unwrap().permissions().mode() & 0o777,
        0o750
    );
}

fn saved(text: &str) -> (TempDir, std::path::PathBuf) {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("main.campl");
    fs::write(&file, text).unwrap();
    (folder, file)
}

fn on_file(arguments: &[&str], file: &Path) -> Result<Outcome, String> {
    camplc().args(arguments).arg(file).finish().with_status(0)
}

fn formatted(text: &str) -> Result<String, String> {
    let (_folder, file) = saved(text);
    on_file(&["fmt"], &file)?;
    Ok(read(file))
}

fn tree(text: &str) -> Result<String, String> {
    let (_folder, file) = saved(text);
    Ok(on_file(&["--emit", "ast"], &file)?.stdout)
}

/// On the text itself, and on the result with comments strewn between its tokens.
fn keeps_its_promises(text: &str, seed: u64) -> Verdict {
    let original_tree = tree(text)?;
    let format = |text: &str| {
        let result = formatted(text)?;
        expect_same(&original_tree, &tree(&result)?).map_err(|it| format!("the tree {it}"))?;
        expect_same(&comments(text), &comments(&result)).map_err(|it| format!("a comment {it}"))?;
        expect_same(&result, &formatted(&result)?).map_err(|it| format!("a second pass {it}"))?;
        Ok::<_, String>(result)
    };
    format(&with_comments(&format(text)?, seed)).map(drop)
}

fn comments(text: &str) -> String {
    let comments = pieces(text).filter(|it| it.starts_with("--") || it.starts_with("{-"));
    comments.map(|it| format!("{}\n", it.trim_end())).collect()
}

/// Adds comments of every kind. A token that a comment pushes to a new line keeps its column, and
/// with it its meaning. Seed 0 puts one in every gap.
fn with_comments(text: &str, seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let rarity = [1, 2, 5, 20][seed as usize % 4];
    let (mut result, mut shift) = (String::new(), 0);
    for (number, piece) in pieces(text).enumerate() {
        if !piece.trim().is_empty() && random.u32(0..rarity) == 0 {
            let line = result.rsplit('\n').next().unwrap();
            let starts_line = line.trim().is_empty();
            let indent = " ".repeat(line.chars().count() + shift);
            result += &match random.u32(0..5) {
                0 => format!(" -- c{number}\n{indent}"),
                1 => format!("\n\n-- c{number}\n{indent}"),
                2 => format!("\n{indent}  {{- c{number}\n -}}\n{indent}"),
                _ if starts_line => format!("{{- c{number} -}}\n{indent}"),
                _ => format!(" {{- c{number} -}} "),
            };
        }
        // The rest of a line that a string has broken must still count as right of its start.
        if piece.contains('\n') {
            shift = if piece.starts_with('"') { 100 } else { 0 };
        }
        result += piece;
    }
    result
}

/// Cuts text into tokens, comments and single white-space characters.
fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let run =
            |belongs: &dyn Fn(char) -> bool| text.find(|it| !belongs(it)).unwrap_or(text.len());
        let length = match first {
            _ if text.starts_with("--") => run(&|it| it != '\n'),
            _ if text.starts_with("{-") => text.find("-}").unwrap() + 2,
            _ if text.starts_with("(+)") || text.starts_with("(*)") => 3,
            '"' | '\'' => {
                let mut escaped = true;
                let ends = |it| {
                    !std::mem::replace(&mut escaped, false) && {
                        escaped = it == '\\';
                        it == first
                    }
                };
                text.find(ends).unwrap() + 1
            }
            '0'..='9' => run(&|it| it.is_ascii_digit() || ".e-".contains(it)),
            _ if first.is_alphabetic() || first == '_' => {
                run(&|it| it.is_alphanumeric() || "_'".contains(it))
            }
            _ => run(&|it| "@#$?:~=|&<>!+-*/%^".contains(it)).max(first.len_utf8()),
        };
        let (piece, rest) = text.split_at(length);
        text = rest;
        Some(piece)
    })
}
