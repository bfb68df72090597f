//! `wordfreq` on a large text.

use std::cell::OnceCell;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Reading, Side, Trial};
use crate::Result;
use crate::launch::{Ending, Launch};

const DISTINCT_WORDS: f64 = 100_000.0;

/// As in a natural language, a word's share falls with its rank, and its length grows.
fn write_text(path: &Path, bytes: usize) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    let (mut written, mut state, mut word) = (0, 1_u64, Vec::new());
    while written < bytes {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        let chance = (state >> 11) as f64 / (1_u64 << 53) as f64;
        let mut rank = DISTINCT_WORDS.powf(chance) as usize;
        word.clear();
        while rank > 0 {
            word.extend([b"bcdfghlmnprst"[rank % 13], b"aeiou"[rank % 5]]);
            rank /= 13;
        }
        word.push(if (state >> 20) % 12 == 0 { b'\n' } else { b' ' });
        file.write_all(&word)?;
        written += word.len();
    }
    file.flush()
}

pub fn trial<'a>(ours: PathBuf, go: &'a Path, folder: &Path, is_small: bool) -> Result<Trial<'a>> {
    let [text, output] = ["text", "output"].map(|name| folder.join(name));
    write_text(&text, if is_small { 1_000_000 } else { 200_000_000 })?;
    let first_answer = OnceCell::new();
    Ok(Box::new(move |side| {
        let launch = match side {
            Side::Camplc => Launch::new(&ours),
            Side::Peer => Launch::new(go).arg("wordfreq"),
        };
        let ending = (launch.arg(&text)).run(&text, &output, Duration::from_secs(120))?;
        let Ending::Finished { seconds, megabytes } = ending else {
            return Err("`wordfreq` failed".into());
        };
        let answer = fs::read_to_string(&output)?;
        if *first_answer.get_or_init(|| answer.clone()) != answer {
            return Err(format!("`wordfreq` printed {answer}, and before {first_answer:?}").into());
        }
        let readings = [("ms", seconds * 1000.0), ("MB of memory", megabytes)];
        Ok(Vec::from(readings.map(|(unit, value)| Reading {
            name: format!("`wordfreq`: {unit}"),
            value,
            more_is_better: false,
        })))
    }))
}
