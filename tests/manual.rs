//! Every CaMPL sample in the README and under `docs/` is compiled.
//!
//! A `campl` block is checked, and built if it defines `run`. Words after the language, joined by
//! commas, change that: `error` means that it must be refused, `continued` that it goes after the
//! sample before it, and `file=NAME` that it is a module for the later samples on its page.
//! An `input` block that follows a sample is its standard input. An `output` block is all that it
//! prints; for an `error`, it is lines that the message must hold.

use std::path::PathBuf;
use std::{fmt, fs};

use tempfile::TempDir;

use crate::support::{Executable, Verdict, camplc, check_all, read, root};

#[derive(Default)]
struct Sample {
    place: String,
    text: String,
    modules: Vec<(String, String)>,
    is_error: bool,
    input: String,
    output: Option<String>,
}

impl fmt::Debug for Sample {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.place)
    }
}

#[test]
fn samples_do_what_the_manual_says() {
    let docs = fs::read_dir(root().join("docs")).unwrap();
    let pages = docs.map(|entry| entry.unwrap().path());
    let pages = pages.chain([root().join("README.md")]);
    let pages = pages.filter(|page| page.is_file() && page.extension().is_some_and(|e| e == "md"));
    check_all(&pages.flat_map(samples).collect::<Vec<_>>(), check);
}

fn samples(page: PathBuf) -> Vec<Sample> {
    let (mut samples, mut modules) = (Vec::<Sample>::new(), Vec::new());
    let text = read(&page);
    let mut lines = text.lines().zip(1..);
    while let Some((line, number)) = lines.next() {
        let Some((indent, info)) = line.split_once("```").filter(|(a, _)| a.trim().is_empty())
        else {
            continue;
        };
        let body = lines.by_ref().take_while(|(line, _)| line.trim() != "```");
        let body = body.map(|(line, _)| format!("{}\n", line.get(indent.len()..).unwrap_or("")));
        let body: String = body.collect();
        let mut words = info.split(',');
        match words.next() {
            Some("input") => samples.last_mut().unwrap().input = body,
            Some("output") => samples.last_mut().unwrap().output = Some(body),
            Some("campl") => {
                let mut sample = Sample {
                    place: format!("{}:{number}", page.display()),
                    text: body,
                    modules: modules.clone(),
                    ..Sample::default()
                };
                for word in words {
                    match (word, word.strip_prefix("file=")) {
                        ("error", _) => sample.is_error = true,
                        ("continued", _) => {
                            let earlier = samples.iter().rfind(|sample| !sample.is_error);
                            sample.text = format!("{}\n{}", earlier.unwrap().text, sample.text);
                        }
                        (_, Some(name)) => modules.push((name.into(), sample.text.clone())),
                        _ => panic!("{sample:?}: unknown word `{word}`"),
                    }
                }
                samples.push(sample);
            }
            _ => {}
        }
    }
    samples
}

fn check(sample: &Sample) -> Verdict {
    let folder = TempDir::new().unwrap();
    for (name, text) in &sample.modules {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let main = folder.path().join("main.campl");
    fs::write(&main, &sample.text).unwrap();
    let checker = camplc().current_dir(&folder).args(["check", "main.campl"]);

    if sample.is_error {
        let message = checker.finish().with_status(1)?.stderr;
        let mut quoted = sample.output.iter().flat_map(|output| output.lines());
        return match quoted.find(|line| !message.contains(line.trim())) {
            Some(line) => Err(format!("`{line}` is not in the message:\n{message}")),
            None => Ok(()),
        };
    }
    match &sample.output {
        Some(output) => Executable::build(&main)?.expect_output(&sample.input, output),
        None if sample.text.contains("proc run ") => Executable::build(&main).map(drop),
        None => checker.finish().with_status(0).map(drop),
    }
}
