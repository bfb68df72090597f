//! The workloads: their sizes, their input, and the output that counts as right.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::iter;
use std::path::{Path, PathBuf};

use crate::group::Group;
use crate::{Result, in_benches};

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    /// Size 1, at which the VM's time is all start-up.
    One,
    Small,
    Large,
    /// About ten times the work of `Large`.
    Scaled,
    /// Size 1,000,000, for the memory that a live process takes in `chain`.
    Million,
}

pub struct Workload {
    pub name: String,
    pub source: PathBuf,
    pub group: Group,
    /// After the size it reads that many lines, and prints each with its words reversed.
    flips_lines: bool,
    /// It reads this number of clients, and then the size divided among them.
    clients: Option<usize>,
    /// Each size with its answer.
    sizes: Vec<(Scale, usize, i64)>,
    /// How many times the work, and the live data, of the large size the scaled one holds.
    pub work: f64,
    pub space: f64,
}

/// What CaMPL's `IntConsole` prints beside the numbers, and the peers do not.
const PROMPTS: [&str; 2] = ["Please enter an int: ", "Putting int: "];

impl Workload {
    /// The workloads with these names, or all of them if there are no names.
    pub fn load(names: &[String]) -> Result<Vec<Self>> {
        let table = fs::read_to_string(in_benches("workloads/sizes.tsv"))?;
        let rows = table.lines().skip(1);
        let mut workloads = rows.map(Self::parse).collect::<Result<Vec<_>>>()?;
        let known: Vec<_> = workloads.iter().map(|w| w.name.as_str()).collect();
        if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
            return Err(format!("`{name}` is not one of {}", known.join(", ")).into());
        }
        workloads.retain(|workload| names.is_empty() || names.contains(&workload.name));
        Ok(workloads)
    }

    fn parse(row: &str) -> Result<Self> {
        let cells: Vec<_> = row.split('\t').collect();
        let [path, kind, at_one, ref pairs @ .., work, space] = cells[..] else {
            return Err(format!("sizes.tsv has a short row: {row}").into());
        };
        let (folder, name) = path.split_once('/').unwrap_or(("", path));
        let group = Group::of(folder, kind == "concurrent");
        let mut sizes = Vec::new();
        if at_one != "-" {
            sizes.push((Scale::One, 1, at_one.parse()?));
        }
        let scales = [Scale::Small, Scale::Large, Scale::Scaled];
        for (scale, [size, answer]) in iter::zip(scales, pairs.as_chunks().0) {
            sizes.push((scale, size.parse()?, answer.parse()?));
        }
        if name == "chain" {
            sizes.push((Scale::Million, 1_000_000, 2_000_000));
        }
        let (source, clients) = match path.split_once(':') {
            Some((example, clients)) => (format!("../{example}.campl"), Some(clients.parse()?)),
            None => (format!("workloads/{path}.campl"), None),
        };
        Ok(Self {
            name: name.into(),
            source: in_benches(source),
            clients,
            group: group.ok_or_else(|| format!("sizes.tsv names an unknown folder: {path}"))?,
            flips_lines: kind == "text",
            sizes,
            work: work.parse()?,
            space: space.parse()?,
        })
    }

    pub fn has(&self, scale: Scale) -> bool {
        self.sizes.iter().any(|entry| entry.0 == scale)
    }

    /// The size and its answer, at a scale that the workload has.
    pub fn at(&self, scale: Scale) -> (usize, i64) {
        let found = self.sizes.iter().find(|entry| entry.0 == scale);
        let &(_, size, answer) = found.expect("trials are made only for scales that exist");
        (size, answer)
    }

    pub fn write_input(&self, scale: Scale, path: &Path) -> io::Result<()> {
        let (size, _) = self.at(scale);
        let mut file = BufWriter::new(File::create(path)?);
        match self.clients {
            Some(clients) => writeln!(file, "{clients}\n{}", size / clients)?,
            None => writeln!(file, "{size}")?,
        }
        for line in self.text().iter().cycle().take(size) {
            writeln!(file, "{}", line.join(" "))?;
        }
        file.flush()
    }

    pub fn check_output(&self, scale: Scale, path: &Path) -> Result<()> {
        let (size, answer) = self.at(scale);
        let mut text = self.text();
        text.iter_mut().for_each(|line| line.reverse());
        let flipped: Vec<_> = text.iter().map(|line| line.join(" ")).collect();
        let answer = answer.to_string();
        let mut expected = flipped.iter().cycle().take(size).chain([&answer]);
        for line in BufReader::new(File::open(path)?).lines() {
            let line = line?;
            if !PROMPTS.contains(&line.as_str()) {
                match expected.next() {
                    Some(right) if *right == line => {}
                    Some(right) => return Err(format!("printed `{line}`, not `{right}`").into()),
                    None => return Err(format!("printed `{line}` after the answer").into()),
                }
            }
        }
        match expected.next() {
            Some(missing) => Err(format!("did not print `{missing}`").into()),
            None => Ok(()),
        }
    }

    /// The lines that the input repeats, of 4 to 11 words each.
    fn text(&self) -> Vec<Vec<&'static str>> {
        let prose = "every channel has two ends and its type says which of them speaks next";
        let mut words = prose.split(' ').cycle();
        let lines = if self.flips_lines { 0..56 } else { 0..0 };
        lines
            .map(|line| words.by_ref().take(4 + line % 8).collect())
            .collect()
    }
}
