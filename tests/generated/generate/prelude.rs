//! The types and functions of the Prelude that generated programs use.

use std::iter::Peekable;

use super::function::{Callable, Callee};
use crate::generated::tree::{Declaration, Generic, Name, Type};

/// Each type, with its members. `K` stands only for types that can be compared.
const DECLARATIONS: [(&str, &[&str]); 6] = [
    (
        "Maybe(A)",
        &["Nothing :: -> Maybe(A)", "Just :: A -> Maybe(A)"],
    ),
    (
        "Either(A, B)",
        &["Left :: A -> Either(A, B)", "Right :: B -> Either(A, B)"],
    ),
    (
        "Ordering",
        &[
            "LT :: -> Ordering",
            "EQ :: -> Ordering",
            "GT :: -> Ordering",
        ],
    ),
    ("Fun(A, B)", &["App :: A -> B"]),
    ("Fun2(A, B, C)", &["App2 :: A, B -> C"]),
    ("Stream(A)", &["Head :: -> A", "Tail :: -> Stream(A)"]),
];

/// An Int in the first place is a count, which callers keep small.
const FUNCTIONS: &str = "
    Prelude.compare :: K, K -> Ordering
    Prelude.max :: K, K -> K
    Prelude.fst :: (A, B) -> A
    Prelude.snd :: (A, B) -> B
    Prelude.id :: -> Fun(A, A)
    Prelude.compose :: Fun(B, C), Fun(A, B) -> Fun(A, C)
    Prelude.maybe :: B, Fun(A, B), Maybe(A) -> B
    Prelude.fromMaybe :: A, Maybe(A) -> A
    Prelude.either :: Fun(A, C), Fun(B, C), Either(A, B) -> C
    Prelude.length :: [A] -> Int
    Prelude.sum :: [Int] -> Int
    Prelude.reverse :: [A] -> [A]
    Prelude.take :: Int, [A] -> [A]
    Prelude.drop :: Int, [A] -> [A]
    Prelude.splitAt :: Int, [A] -> ([A], [A])
    Prelude.replicate :: Int, A -> [A]
    Prelude.takeWhile :: Fun(A, Bool), [A] -> [A]
    Prelude.dropWhile :: Fun(A, Bool), [A] -> [A]
    Prelude.span :: Fun(A, Bool), [A] -> ([A], [A])
    Prelude.map :: Fun(A, B), [A] -> [B]
    Prelude.filter :: Fun(A, Bool), [A] -> [A]
    Prelude.partition :: Fun(A, Bool), [A] -> ([A], [A])
    Prelude.catMaybes :: [Maybe(A)] -> [A]
    Prelude.mapMaybe :: Fun(A, Maybe(B)), [A] -> [B]
    Prelude.foldl :: Fun2(B, A, B), B, [A] -> B
    Prelude.foldr :: Fun2(A, B, B), B, [A] -> B
    Prelude.concat :: [[A]] -> [A]
    Prelude.concatMap :: Fun(A, [B]), [A] -> [B]
    Prelude.intersperse :: A, [A] -> [A]
    Prelude.zipWith :: Fun2(A, B, C), [A], [B] -> [C]
    Prelude.zip :: [A], [B] -> [(A, B)]
    Prelude.unzip :: [(A, B)] -> ([A], [B])
    Prelude.find :: Fun(A, Bool), [A] -> Maybe(A)
    Prelude.any :: Fun(A, Bool), [A] -> Bool
    Prelude.all :: Fun(A, Bool), [A] -> Bool
    Prelude.elem :: K, [K] -> Bool
    Prelude.lookup :: K, [(K, A)] -> Maybe(A)
    Prelude.sort :: [K] -> [K]
    Prelude.sortOn :: Fun(A, K), [A] -> [A]
    Prelude.iterate :: Fun(A, A), A -> Stream(A)
    Prelude.streamMap :: Fun(A, B), Stream(A) -> Stream(B)
    Prelude.streamTake :: Int, Stream(A) -> [A]
    Prelude.intercalate :: [A], [[A]] -> [A]
    ramp :: Int, Int -> [Int]
    tally :: [K] -> [(K, Int)]
    throughMap :: [(K, A)], [K] -> [(K, A)]
";

pub fn declarations() -> Vec<Declaration> {
    let member = |line| {
        let (name, arguments, result) = signature(line);
        (Name::built_in(name), arguments, result)
    };
    let declaration = |(itself, members): (_, &[_])| Declaration {
        itself: ty(&mut tokens(itself)),
        members: members.iter().copied().map(member).collect(),
    };
    DECLARATIONS.map(declaration).into()
}

pub fn functions() -> Vec<Callable> {
    callables(FUNCTIONS)
}

/// Reads a signature from each line.
pub fn callables(lines: &'static str) -> Vec<Callable> {
    let callable = |line: &'static str| {
        let (name, parameters, result) = signature(line);
        let mentioned = |letter: &&str| tokens(line).any(|token| token == *letter);
        let letters = ["A", "B", "C", "K"].into_iter().filter(mentioned);
        Callable {
            callee: Callee::Library(name),
            generics: letters.map(generic).collect(),
            counted: parameters.first() == Some(&Type::Int),
            parameters,
            result,
        }
    };
    lines.trim().lines().map(callable).collect()
}

fn generic(letter: &str) -> Generic {
    Generic {
        name: Name::built_in(letter),
        comparable: letter == "K",
    }
}

fn signature(line: &str) -> (&str, Vec<Type>, Type) {
    let (name, types) = line.trim().split_once(" :: ").unwrap();
    let (parameters, result) = types.split_once("->").unwrap();
    (name, list(&mut tokens(parameters)), ty(&mut tokens(result)))
}

/// Words and brackets; commas say nothing more.
fn tokens(text: &str) -> Peekable<impl Iterator<Item = &str>> {
    let pieces = text.split_inclusive(|c: char| !c.is_alphanumeric());
    let parted = pieces.flat_map(|piece| {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
        [word, piece[word.len()..].trim_matches([' ', ','])]
    });
    parted.filter(|token| !token.is_empty()).peekable()
}

/// Types up to a closing bracket, or the end.
fn list<'a>(tokens: &mut Peekable<impl Iterator<Item = &'a str>>) -> Vec<Type> {
    let mut types = Vec::new();
    while tokens.peek().is_some() && tokens.next_if(|&it| it == ")" || it == "]").is_none() {
        types.push(ty(tokens));
    }
    types
}

fn ty<'a>(tokens: &mut Peekable<impl Iterator<Item = &'a str>>) -> Type {
    match tokens.next().unwrap() {
        "(" => Type::Tuple(list(tokens)),
        "[" => Type::list(list(tokens).remove(0)),
        "Int" => Type::Int,
        "Bool" => Type::Bool,
        "Char" => Type::Char,
        "Text" => Type::Text,
        "Bytes" => Type::Bytes,
        "Ordering" => Type::Data(Name::built_in("Ordering"), Vec::new()),
        letter if letter.len() == 1 => Type::Variable(generic(letter)),
        word => {
            assert_eq!(tokens.next(), Some("("));
            match word {
                "Array" => Type::Array(Box::new(list(tokens).remove(0))),
                "Maybe" | "Either" => Type::Data(Name::built_in(word), list(tokens)),
                _ => Type::Codata(Name::built_in(word), list(tokens)),
            }
        }
    }
}
