//! The reference implementation's own test cases, read from `../shared/conformance`.

use std::path::Path;

use crate::support::{Executable, Verdict, camplc, check_all, read, shared};

#[test]
#[ignore = "needs ../shared"]
fn every_case_gets_its_verdict() {
    let folder = shared().join("conformance");
    let table = read(folder.join("expected.tsv"));
    let rows = table.lines().skip(1);
    let cases: Vec<_> = rows.map(|row| row.split_once('\t').unwrap()).collect();
    check_all(&cases, |&(file, verdict)| {
        let source = folder.join(file);
        match verdict {
            "run" => {
                Executable::build(&source)?.expect_output("", &read(source.with_extension("out")))
            }
            "accept" => check(&source, 0).map(drop),
            "reject" | "incomplete" => refused(&source),
            _ => Err(format!("unknown verdict `{verdict}`")),
        }
    });
}

fn check(source: &Path, status: i32) -> Result<String, String> {
    let outcome = camplc().arg("check").arg(source).finish();
    Ok(outcome.with_status(status)?.stderr)
}

fn refused(source: &Path) -> Verdict {
    check(source, 1).map(drop)
}
