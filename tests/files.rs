//! Source files as people save them, and at the limits of size and depth.

use std::fs;

use tempfile::TempDir;

use crate::support::{Outcome, camplc, check_all, check_text, expect_same};

const CLEAN: &str = "\
fun café =
        0 -> \"naïve €
œuf\" -- Ça va.
        n -> café(n - 1)
";

fn on_bytes(arguments: &[&str], bytes: &[u8]) -> Outcome {
    let folder = TempDir::with_prefix("mes données ").unwrap();
    let file = folder.path().join("été 1.campl");
    fs::write(&file, bytes).unwrap();
    camplc().args(arguments).arg(file).finish()
}

fn tree(bytes: &[u8]) -> Result<String, String> {
    Ok(on_bytes(&["--emit", "ast"], bytes).with_status(0)?.stdout)
}

#[test]
fn every_way_to_save_a_file_means_the_same() {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{FEFF}{}", CLEAN.replace('\n', "\r\n"));
    let variants: [(&str, Vec<u8>); 12] = [
        ("byte-order mark", marked.clone().into()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE, unmarked", utf16(CLEAN, u16::to_le_bytes)),
        ("UTF-16BE, unmarked", utf16(CLEAN, u16::to_be_bytes)),
        (
            "Windows-1252",
            encoding_rs::WINDOWS_1252.encode(CLEAN).0.into(),
        ),
        ("a tab", CLEAN.replacen("        ", "  \t", 1).into()),
        ("no-break spaces", CLEAN.replacen(' ', "\u{A0}", 7).into()),
        ("no last newline", CLEAN.trim_end().into()),
        (
            "#!",
            format!("\u{FEFF}#!/usr/bin/env -S camplc run\n{CLEAN}").into(),
        ),
        ("end-of-file byte", format!("{CLEAN}\x1A").into()),
    ];
    let clean = tree(CLEAN.as_bytes()).unwrap();
    assert!(clean.contains("naïve €\\nœuf"), "{clean}");
    check_all(&variants, |(_, bytes)| expect_same(&clean, &tree(bytes)?));
}

#[test]
fn what_is_not_source_text_is_named_as_such() {
    let huge = "-- Filler.\n".repeat(800_000);
    for (bytes, cause) in [
        (&b"\x7FELF\x02\x01\x01\0\0\0"[..], "binary file"),
        (huge.as_bytes(), "limit of 8 MiB"),
    ] {
        let outcome = on_bytes(&["check"], bytes).with_status(1).unwrap();
        assert!(outcome.stderr.contains(cause), "{outcome}");
    }
}

/// Each shape, nested `depth` times.
fn nested(depth: usize) -> Vec<String> {
    let wrap = |heading: &str, open: &str, core: &str, close: &str| {
        format!(
            "{heading} {}{core}{}",
            open.repeat(depth),
            close.repeat(depth)
        )
    };
    vec![
        wrap("fun f = ->", "(", "1", ")"),
        wrap("fun f = x ->", "f(", "x", ")"),
        wrap("fun f = ->", "- ", "1", ""),
        wrap("fun f = ->", "1 + ", "1", ""),
        wrap("fun f = ->", "1 ^ ", "1", ""),
        wrap("fun f = ->", "if True then ", "1", " else 2"),
        wrap("fun f = x ->", "case x of _ -> ", "x", ""),
        wrap("fun f = ->", "let fun g = -> 1 in ", "g", ""),
        wrap("fun f =", "(", "x", ")") + " -> x",
        wrap("fun f :: ->", "(", "Int", ")") + " = -> 1",
        wrap("proc p = | c => ->", "switch True -> ", "halt c", ""),
    ]
}

#[test]
fn deep_nesting_is_refused_in_a_few_lines() {
    check_all(
        &Vec::from_iter(nested(100_000).into_iter().map(Program)),
        |program| {
            let refusal = check_text(&program.0).with_status(1)?.stderr;
            let is_clear =
                refusal.matches("error[").count() == 1 && refusal.contains("nested too deeply");
            (is_clear && refusal.len() < 2000)
                .then_some(())
                .ok_or(refusal)
        },
    );
}

#[test]
fn nesting_below_the_limit_and_long_flat_things_are_accepted() {
    let mut programs = nested(4_000);
    programs.extend([
        format!("fun f = -> [{}]", "1, ".repeat(20_000)),
        format!("fun f = -> {}[]", "1 : ".repeat(20_000)),
        format!("fun f = n -> {}0", "if n == 1 then 1 else ".repeat(12_000)),
    ]);
    check_all(
        &Vec::from_iter(programs.into_iter().map(Program)),
        |program| check_text(&program.0).with_status(0).map(drop),
    );
}

/// A backtracking parser would take time exponential in the depth over these.
#[test]
fn a_fault_deep_inside_is_found() {
    let shapes = [
        ("(H := ", ")"),
        ("(H := x -> ", ")"),
        ("[(", ")]"),
        ("if True then 1 else if True then (", ") else 2"),
    ];
    check_all(&shapes, |(open, close)| {
        let text = format!("fun f = -> {}1 1{}", open.repeat(500), close.repeat(500));
        let refusal = check_text(&text).with_status(1)?.stderr;
        refusal
            .contains("but found `1`")
            .then_some(())
            .ok_or(refusal)
    });
}

/// A failure shows only its start.
struct Program(String);

impl std::fmt::Debug for Program {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{:.60}", self.0)
    }
}
