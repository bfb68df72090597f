//! The reference implementation's own test cases, read from `../shared/conformance`.

use crate::support::{Executable, camplc, check_all, read, shared};

const KINDS_TYPES_AND_LINEARITY: [&str; 4] = ["E03", "E04", "E06", "E07"];
const COVERAGE: [&str; 2] = ["E0501", "E0502"];

#[test]
#[ignore = "needs ../shared"]
fn every_case_gets_its_verdict() {
    let folder = shared().join("conformance");
    let table = read(folder.join("expected.tsv"));
    let rows = table.lines().skip(1);
    let cases: Vec<_> = rows.map(|row| row.split_once('\t').unwrap()).collect();
    check_all(&cases, |&(file, verdict)| {
        let source = folder.join(file);
        let check = || camplc().arg("check").arg(&source).finish();
        match verdict {
            "run" => {
                Executable::build(&source)?.expect_output("", &read(source.with_extension("out")))
            }
            "accept" => check().with_status(0).map(drop),
            "reject" => check().refused_only_for(&KINDS_TYPES_AND_LINEARITY),
            "incomplete" => check().refused_only_for(&COVERAGE),
            _ => Err(format!("unknown verdict `{verdict}`")),
        }
    });
}
