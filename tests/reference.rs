//! The pages under `docs/reference` are made from the comments in `compiler/library`.
//!
//! A comment directly above a definition describes it. Of those that stand alone, the first
//! introduces the module, and each other starts a section, with its first sentence as the heading.

use std::mem::take;

use crate::support::{check_all, expect_file, files_in, read, root, sources_in};

const NOTICE: &str =
    "<!-- Made from the comments in compiler/library by `BLESS=1 cargo test reference::`. -->";
const DEFINERS: [&str; 8] = [
    "and",
    "codata",
    "coprotocol",
    "data",
    "fun",
    "proc",
    "protocol",
    "type",
];

/// Those that a program can include.
pub fn public_modules() -> Vec<String> {
    let sources = sources_in("compiler/library").into_iter();
    let public = sources.filter(|it| it.parent().unwrap().ends_with("library"));
    let names = public.map(|it| it.file_stem().unwrap().to_str().unwrap().to_owned());
    names
        .filter(|it| !["Functions", "Services"].contains(&&it[..]))
        .collect()
}

pub enum Item {
    Prose(String),
    Definition { heading: String, comment: String },
    Member { heading: String, comment: String },
}

pub fn items_of(module: &str) -> Vec<Item> {
    let of_file = |name| items_in(&read(root().join(format!("compiler/library/{name}.campl"))));
    let mut items = of_file(module);
    // The Prelude passes these on as its own. They go in its first section.
    if module == "Prelude" {
        items.splice(2..2, of_file("Functions").into_iter().skip(1));
    }
    items
}

fn items_in(source: &str) -> Vec<Item> {
    let (mut items, mut comment) = (Vec::new(), Vec::new());
    // Where public definitions start, and where the members of the last one do.
    let (mut margin, mut member_margin) = (Some(0), None);
    let mut lines = source.lines().peekable();
    while let Some(line) = lines.next() {
        let (text, depth) = (line.trim_start(), indentation(line));
        let word = text.split(' ').next().unwrap();
        if let Some(words) = text.strip_prefix("--") {
            comment.push(words.trim());
            if depth == 0 && lines.peek().is_none_or(|it| it.is_empty()) {
                items.push(Item::Prose(take(&mut comment).join("\n")));
            }
            continue;
        }
        match (depth, word) {
            (0, "defn") => margin = Some(4),
            (0, "where") => (margin, member_margin) = (None, None),
            (0, _) if DEFINERS.contains(&word) => margin = Some(0),
            _ => {}
        }
        let is_definition = margin == Some(depth) && DEFINERS.contains(&word);
        if line == "defn" {
            continue;
        }
        let comment = take(&mut comment).join(" ");
        if !is_definition && member_margin != Some(depth) {
            continue;
        }
        let mut heading = text.to_owned();
        let goes_on = |heading: &str| word == "type" || !format!("{heading} ").contains(" = ");
        while let Some(more) = lines.next_if(|it| indentation(it) > depth && goes_on(&heading)) {
            heading = format!("{heading} {}", more.trim());
        }
        if word != "type" {
            heading = format!("{heading} ")
                .split(" = ")
                .next()
                .unwrap()
                .trim()
                .to_owned();
        }
        let is_private = heading
            .split(" ::")
            .next()
            .unwrap()
            .split(' ')
            .any(|it| it.starts_with("Prim"));
        if is_definition {
            let has_members = !is_private && !["fun", "proc", "type"].contains(&word);
            member_margin = has_members.then_some(depth + 4);
        }
        items.extend((!is_private).then_some(match is_definition {
            true => Item::Definition { heading, comment },
            false => Item::Member { heading, comment },
        }));
    }
    items
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// The first sentence without its full stop, and the rest.
fn first_sentence(prose: &str) -> (&str, &str) {
    let ends = |&(at, _): &(usize, &str)| {
        prose[at + 1..]
            .chars()
            .next()
            .is_none_or(char::is_whitespace)
    };
    let end = prose.match_indices('.').find(ends);
    end.map_or((prose, ""), |(at, _)| {
        (&prose[..at], prose[at + 1..].trim_start())
    })
}

fn introduction(items: &[Item]) -> Result<&str, String> {
    match items.first() {
        Some(Item::Prose(text)) => Ok(text),
        _ => Err("it must start with a comment, and then an empty line".into()),
    }
}

fn page(module: &str) -> Result<String, String> {
    let items = items_of(module);
    let mut page = format!("{NOTICE}\n\n# {module}\n\n{}\n\n", introduction(&items)?);
    page += &format!(
        "[The source](../../compiler/library/{module}.campl) · [All modules](README.md)\n"
    );
    for item in &items[1..] {
        page += &match item {
            Item::Prose(text) => match first_sentence(text) {
                (heading, "") => format!("\n## {heading}\n"),
                (heading, rest) => format!("\n## {heading}\n\n{rest}\n"),
            },
            Item::Definition { heading, comment } => {
                let is_untyped = ["fun ", "proc "].iter().any(|it| heading.starts_with(it))
                    && !heading.contains("::");
                if comment.is_empty() || is_untyped {
                    return Err(format!("`{heading}` needs a signature and a comment"));
                }
                format!("\n- `{heading}`\\\n  {comment}\n")
            }
            Item::Member { heading, comment } if comment.is_empty() => format!("  - `{heading}`\n"),
            Item::Member { heading, comment } => format!("  - `{heading}`\\\n    {comment}\n"),
        };
    }
    Ok(page)
}

fn contents() -> Result<String, String> {
    let mut page = format!(
        "{NOTICE}\n\n# The library's reference\n\n\
         Each page has the signature and the comment of every public name. [The Prelude](../prelude.md) and\n\
         [the library](../library.md) introduce the modules, with samples.\n\n\
         | Module | Holds |\n|---|---|\n"
    );
    for module in public_modules() {
        let items = items_of(&module);
        let summary = first_sentence(introduction(&items)?).0.replace('\n', " ");
        page += &format!(
            "| [{module}]({module}.md) | {} |\n",
            summary.replace('|', "\\|")
        );
    }
    Ok(page)
}

#[test]
fn the_reference_is_what_the_comments_say() {
    let modules = public_modules();
    let present = files_in("docs/reference", &["md"]).into_iter();
    let mut pages =
        Vec::from_iter(present.map(|it| it.file_stem().unwrap().to_str().unwrap().to_owned()));
    pages.extend(modules.iter().cloned().chain(["README".to_owned()]));
    pages.sort();
    pages.dedup();
    check_all(&pages, |name| {
        let text = match name.as_str() {
            "README" => contents()?,
            _ if modules.contains(name) => page(name)?,
            _ => String::new(),
        };
        expect_file(&root().join(format!("docs/reference/{name}.md")), &text)
    });
}
