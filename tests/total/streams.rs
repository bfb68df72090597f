//! Random streams that are made of themselves. In each that is accepted, the first items must be reached.

use fastrand::Rng;

use crate::support::check_all;

const STREAMS: usize = 100;
const ITEMS: usize = 12;
const FUEL: usize = 2000;

enum Stream {
    Itself,
    Ones,
    Tail(Box<Stream>),
    /// Its head is 1 or that of the first, and its tail is the second.
    Record(Option<Box<Stream>>, Box<Stream>),
    /// By a function, which drops an item.
    Passed(Box<Stream>),
}

impl Stream {
    fn new(rng: &mut Rng, depth: usize) -> Stream {
        let choice = if depth == 0 {
            rng.u8(..3)
        } else {
            rng.u8(1..12)
        };
        let has_own_head = rng.u8(..5) == 0;
        let mut part = || Box::new(Stream::new(rng, depth - 1));
        match choice {
            0 => Stream::Ones,
            1 | 2 => Stream::Itself,
            3 | 4 => Stream::Tail(part()),
            5 => Stream::Passed(part()),
            _ => Stream::Record(has_own_head.then(&mut part), part()),
        }
    }

    fn written(&self, name: &str) -> String {
        match self {
            Stream::Itself => name.to_owned(),
            Stream::Ones => "repeat(1)".to_owned(),
            Stream::Tail(it) => format!("Tail({})", it.written(name)),
            Stream::Passed(it) => format!("streamDrop(1, {})", it.written(name)),
            Stream::Record(head, tail) => {
                let head = head
                    .as_ref()
                    .map_or("1".to_owned(), |it| format!("Head({})", it.written(name)));
                format!("(Head := {head}, Tail := {})", tail.written(name))
            }
        }
    }

    /// Whether the item at a position is reached before the fuel runs out.
    fn reaches(&self, mut position: usize) -> bool {
        let mut here = self;
        for _ in 0..FUEL {
            (here, position) = match (here, position) {
                (Stream::Ones, _) | (Stream::Record(None, _), 0) => return true,
                (Stream::Itself, _) => (self, position),
                (Stream::Tail(it) | Stream::Passed(it), _) => (&**it, position + 1),
                (Stream::Record(Some(head), _), 0) => (&**head, 0),
                (Stream::Record(_, tail), _) => (&**tail, position - 1),
            };
        }
        false
    }
}

#[test]
fn every_item_of_a_stream_that_is_accepted_is_reached() {
    check_all(&super::files(), |&seed| {
        let mut rng = Rng::with_seed(seed);
        let streams = Vec::from_iter((0..STREAMS).map(|_| Stream::new(&mut rng, 4)));
        let written = |number: usize| {
            format!(
                "fun s{number} :: -> Stream(Int) = -> {}\n",
                streams[number].written(&format!("s{number}"))
            )
        };
        let outcome = super::check_text(&format!(
            "include Prelude (..)\n{}",
            String::from_iter((0..STREAMS).map(written))
        ));
        let refused = super::refused(&outcome);
        if !(STREAMS / 4..STREAMS * 9 / 10).contains(&refused.len()) {
            return Err(format!(
                "{} of {STREAMS} were refused, which tests little",
                refused.len()
            ));
        }
        let mut accepted = (0..STREAMS).filter(|it| !refused.contains(&*format!("s{it}")));
        match accepted.find(|&it| !(0..ITEMS).all(|position| streams[it].reaches(position))) {
            Some(number) => Err(format!("this is accepted, and spins:\n{}", written(number))),
            None => Ok(()),
        }
    });
}
