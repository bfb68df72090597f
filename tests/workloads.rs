//! The benchmark's workloads give their answers on every count of workers.

use crate::support::{Executable, check_all, long_mode, read, root};

#[test]
fn workloads_give_their_answers() {
    let folder = root().join("benches/workloads");
    let table = read(folder.join("sizes.tsv"));
    let rows = table.lines().skip(1);
    let rows: Vec<Vec<_>> = rows.map(|row| row.split('\t').collect()).collect();
    check_all(&rows, |row| {
        let [name, kind, _, small, small_answer, large, large_answer, ..] = row[..] else {
            return Err("the row is too short".into());
        };
        let (source, clients) = match name.split_once(':') {
            Some((example, clients)) => (
                root().join(format!("{example}.campl")),
                clients.parse::<usize>().ok(),
            ),
            None => (folder.join(format!("{name}.campl")), None),
        };
        let prompts = read(&source).contains("IntConsoleGet");
        let executable = Executable::build(&source)?;
        let check = |size: &str, answer: &str| {
            let (input, output) = match kind {
                "text" => lines_of_words(size.parse().unwrap(), answer.parse().unwrap()),
                _ => Default::default(),
            };
            let expected = match prompts {
                true => format!("Please enter an int: \n{output}Putting int: \n{answer}\n"),
                false => format!("{answer}\n"),
            };
            let size = clients.map_or(size.to_owned(), |it| {
                format!("{it}\n{}", size.parse::<usize>().unwrap() / it)
            });
            executable.expect_output(&format!("{size}\n{input}"), &expected)
        };
        if long_mode() {
            (0..100).try_for_each(|_| check(small, small_answer))?;
            check(large, large_answer)
        } else {
            check(small, small_answer)
        }
    });
}

/// That many words spread over that many lines, and the same with each line's words reversed.
fn lines_of_words(lines: usize, words: usize) -> (String, String) {
    let (mut forwards, mut backwards) = (String::new(), String::new());
    for line in 0..lines {
        let numbers = (line..words).step_by(lines);
        let mut numbers: Vec<_> = numbers.map(|number| number.to_string()).collect();
        forwards += &(numbers.join(" ") + "\n");
        numbers.reverse();
        backwards += &(numbers.join(" ") + "\n");
    }
    (forwards, backwards)
}
