//! The runtime keeps to the layers that `docs/architecture.md` draws.

use std::fs;
use std::path::{Path, PathBuf};

/// The ways to the operating system. Locks and the time of day are the only others.
const SYSTEM: [&str; 7] = ["libc", "env", "fs", "net", "os", "process", "thread"];

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// From the top down.
fn layers() -> Vec<String> {
    let page = fs::read_to_string(path("../docs/architecture.md")).unwrap();
    let (_, section) = page.split_once("## The runtime's layers").unwrap();
    let drawing = section.split("```").nth(1).unwrap();
    let rows = drawing.lines().filter_map(|row| row.strip_prefix('│'));
    let names = rows.map(|row| row.split_whitespace().next().unwrap());
    names.map(str::to_owned).collect()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    entries.map(|entry| entry.unwrap().path())
}

/// Each file under a folder, with how many modules deep in the folder it lies.
fn files(folder: &Path, depth: usize) -> Vec<(PathBuf, usize)> {
    let under = |path: PathBuf| match path.is_dir() {
        true => files(&path, depth + 1),
        false => vec![(path.clone(), depth + usize::from(!path.ends_with("mod.rs")))],
    };
    entries(folder).flat_map(under).collect()
}

/// The names that follow `root::` in some code, also where they are listed in braces.
fn names_under(root: &str, code: &str) -> Vec<String> {
    let is_in_name = |char: char| char.is_alphanumeric() || char == '_';
    let mut names = Vec::new();
    for rest in code.split(&format!("{root}::")).skip(1) {
        let (mut depth, mut is_first) = (0, true);
        for token in rest.split_inclusive(|char| !is_in_name(char)) {
            let name = token.trim_end_matches(|char| !is_in_name(char));
            if !name.is_empty() && std::mem::take(&mut is_first) {
                names.push(name.to_owned());
            }
            match &token[name.len()..] {
                "{" if depth > 0 || name.is_empty() => depth += 1,
                "}" if depth > 0 => depth -= 1,
                "," if depth == 1 => is_first = true,
                _ => {}
            }
            if depth == 0 {
                break;
            }
        }
    }
    names
}

/// Calls `check` with each layer's position, and each of its files, that file's depth and its code.
fn for_all_code(check: impl Fn(usize, &Path, usize, &str)) {
    for (position, layer) in layers().iter().enumerate() {
        for (file, depth) in files(&path("src").join(layer), 0) {
            let text = fs::read_to_string(&file).unwrap();
            let lines = text.lines().filter(|line| !line.trim().starts_with("//"));
            check(position, &file, depth, &String::from_iter(lines));
        }
    }
}

#[test]
fn names_are_found_in_any_form_of_path() {
    let code = "use crate::{a, b::{c, d}, e::f}; crate::g::h(i, j); crate::k";
    assert_eq!(names_under("crate", code), ["a", "b", "e", "g", "k"]);
}

#[test]
fn the_drawing_shows_every_folder() {
    let present = entries(&path("src")).chain([path("abi")]);
    let present = present.map(|path| path.file_name().unwrap().to_str().unwrap().to_owned());
    let mut drawn = [layers(), vec!["lib.rs".into(), "tests.rs".into()]].concat();
    let mut present = Vec::from_iter(present);
    drawn.sort();
    present.sort();
    assert_eq!(drawn, present);
}

#[test]
fn a_layer_imports_only_those_below() {
    let layers = layers();
    for_all_code(|position, file, depth, code| {
        for name in names_under("crate", code) {
            let is_allowed = name == "sync" || layers[position..].contains(&name);
            assert!(is_allowed, "{} imports `{name}`", file.display());
        }
        let way_out = "super::".repeat(depth + 1);
        assert!(
            !code.contains(&way_out),
            "{} leaves its folder",
            file.display()
        );
    });
}

#[test]
fn only_os_calls_the_operating_system() {
    let layers = layers();
    for_all_code(|position, file, _, code| {
        let mut names = names_under("std", code);
        names.extend(code.contains("libc").then(|| "libc".to_owned()));
        names.retain(|name| SYSTEM.contains(&&name[..]) && layers[position] != "os");
        assert!(names.is_empty(), "{} uses {names:?}", file.display());
    });
}
