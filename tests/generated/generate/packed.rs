//! Arrays, `Text` and `Bytes`: making them, and changing them.

use super::function::Callable;
use super::{Generator, Scope, binary, prelude};
use crate::generated::tree::{Expr, Operator, Type};

/// In the form of the Prelude's list. Those without a module are in `library.campl`.
const FUNCTIONS: &str = "
    Array.empty :: -> Array(A)
    Array.replicate :: Int, A -> Array(A)
    Array.generate :: Int, Fun(Int, A) -> Array(A)
    Array.fromList :: [A] -> Array(A)
    Array.toList :: Array(A) -> [A]
    Array.length :: Array(A) -> Int
    Array.lookup :: Int, Array(A) -> Maybe(A)
    Array.push :: A, Array(A) -> Array(A)
    Array.pop :: Array(A) -> Maybe((A, Array(A)))
    Array.take :: Int, Array(A) -> Array(A)
    Array.drop :: Int, Array(A) -> Array(A)
    Array.reverse :: Array(A) -> Array(A)
    Array.concat :: [Array(A)] -> Array(A)
    Array.map :: Fun(A, B), Array(A) -> Array(B)
    Array.filter :: Fun(A, Bool), Array(A) -> Array(A)
    Array.foldl :: Fun2(B, A, B), B, Array(A) -> B
    Array.foldr :: Fun2(A, B, B), B, Array(A) -> B
    Array.any :: Fun(A, Bool), Array(A) -> Bool
    Array.sort :: Array(K) -> Array(K)
    itemInside :: Int, A, Array(A) -> A
    itemInside :: Int, A, Array(A) -> A
    itemOr :: Int, A, Array(A) -> A
    setItem :: Int, A, Array(A) -> Array(A)
    exchangeItem :: Int, A, Array(A) -> (A, Array(A))
    modifyItem :: Int, Fun(A, A), Array(A) -> Array(A)
    swapItems :: Int, Int, Array(A) -> Array(A)
    sliceItems :: Int, Int, Array(A) -> Array(A)
    Text.fromString :: [Char] -> Text
    Text.toString :: Text -> [Char]
    Text.fromInt :: Int -> Text
    Text.length :: Text -> Int
    Text.push :: Char, Text -> Text
    Text.uncons :: Text -> Maybe((Char, Text))
    Text.take :: Int, Text -> Text
    Text.drop :: Int, Text -> Text
    Text.splitAt :: Int, Text -> (Text, Text)
    Text.reverse :: Text -> Text
    Text.copy :: Text -> Text
    Text.concat :: [Text] -> Text
    Text.filter :: Fun(Char, Bool), Text -> Text
    Text.foldl :: Fun2(A, Char, A), A, Text -> A
    Text.encodeUtf8 :: Text -> Bytes
    Text.decodeUtf8Lossy :: Bytes -> Text
    Bytes.toList :: Bytes -> [Int]
    Bytes.length :: Bytes -> Int
    Bytes.lookup :: Int, Bytes -> Maybe(Int)
    Bytes.take :: Int, Bytes -> Bytes
    Bytes.drop :: Int, Bytes -> Bytes
    Bytes.splitAt :: Int, Bytes -> (Bytes, Bytes)
    Bytes.copy :: Bytes -> Bytes
    Bytes.concat :: [Bytes] -> Bytes
    bytesOf :: [Int] -> Bytes
    pushByte :: Int, Bytes -> Bytes
    setByte :: Int, Int, Bytes -> Bytes
    sliceBytes :: Int, Int, Bytes -> Bytes
";

/// Their index may be out of range.
const UNGUARDED: &str = "
    Array.at :: Int, Array(A) -> A
    Array.set :: Int, A, Array(A) -> Array(A)
    itemBelow :: Int, A, Array(A) -> A
    itemUpTo :: Int, A, Array(A) -> A
    Bytes.at :: Int, Bytes -> Int
";

/// These may work in place, so they are chosen more often than the rest.
const UPDATES: &str = "
    setItem :: Int, A, Array(A) -> Array(A)
    modifyItem :: Int, Fun(A, A), Array(A) -> Array(A)
    Array.push :: A, Array(A) -> Array(A)
    Text.push :: Char, Text -> Text
    pushByte :: Int, Bytes -> Bytes
    setByte :: Int, Int, Bytes -> Bytes
";

/// Some are longer than a word, and some are prefixes of others.
pub const WORDS: [&str; 6] = ["", "a", "ab", "é語", "b\n😀", "abababab語ababababa"];

pub fn functions(may_fail: bool) -> Vec<Callable> {
    let lists = [FUNCTIONS, UPDATES, UPDATES].into_iter();
    let lists = lists.chain(may_fail.then_some(UNGUARDED));
    lists.flat_map(prelude::callables).collect()
}

pub fn unguarded_functions() -> impl IntoIterator<Item = Callable> {
    prelude::callables(UNGUARDED)
}

impl Type {
    pub fn is_packed(&self) -> bool {
        matches!(self, Self::Array(_) | Self::Text | Self::Bytes)
    }

    /// The list that holds the same as this packed type.
    pub fn unpacked(&self) -> Self {
        match self {
            Self::Array(item) => Self::List(item.clone()),
            Self::Text => Self::string(),
            _ => Self::list(Self::Int),
        }
    }

    /// The functions that turn a list into this packed type, turn it back, and only decide the type.
    fn conversions(&self) -> [&'static str; 3] {
        match self {
            Self::Array(_) => ["Array.fromList", "Array.toList", "asArray"],
            Self::Text => ["Text.fromString", "Text.toString", "asText"],
            _ => ["bytesOf", "Bytes.toList", "asBytes"],
        }
    }

    pub fn pack(&self, list: Expr) -> Expr {
        Expr::Library(self.conversions()[0], vec![list])
    }

    pub fn unpack(&self, packed: Expr) -> Expr {
        Expr::Library(self.conversions()[1], vec![packed])
    }

    pub fn decide(&self, packed: Expr) -> Expr {
        Expr::Library(self.conversions()[2], vec![packed])
    }
}

impl Generator {
    pub(super) fn packed_type(&mut self, scope: &Scope, depth: usize) -> Type {
        match self.rng.usize(..if depth == 0 { 2 } else { 6 }) {
            0 => Type::Text,
            1 => Type::Bytes,
            _ => Type::Array(Box::new(self.random_type(scope, depth - 1))),
        }
    }

    /// A literal, which is static, or a list that is packed at run time.
    pub(super) fn packed_introduction(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Expr {
        match ty {
            Type::Text if self.chance(60) => ty.decide(Expr::Text(self.pick(&WORDS))),
            Type::Bytes if self.chance(60) => ty.decide(Expr::Bytes(self.pick(&WORDS))),
            _ => ty.pack(self.introduction(&ty.unpacked(), scope, depth)),
        }
    }

    /// An append, or a call that gives this packed type.
    pub(super) fn packed_operation(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Expr {
        let subject = self.expression(ty, scope, depth);
        let (changed, result) = self.packed_call(subject, ty, scope, depth);
        match result == *ty {
            true => changed,
            false => self.case(changed, &result, ty, scope, depth),
        }
    }

    /// An append to the subject, or a call with it as the last argument, and the type of the result.
    pub(super) fn packed_call(
        &mut self,
        subject: Expr,
        ty: &Type,
        scope: &Scope,
        depth: usize,
    ) -> (Expr, Type) {
        if self.chance(15) {
            let more = self.expression(ty, scope, depth);
            let appended = binary(ty.decide(subject), Operator::Append, more);
            return (appended, ty.clone());
        }
        let takers = self.library.iter().filter_map(|callee| {
            let last = callee.parameters.last().filter(|it| it.is_kin_of(ty))?;
            let mut substitution = Vec::new();
            last.align(ty, &mut substitution);
            self.allows(&substitution)
                .then(|| (callee.clone(), substitution))
        });
        let takers = Vec::from_iter(takers);
        let (callee, substitution) = self.pick(&takers);
        let (parameters, result) = self.instance(&callee, substitution, scope);
        let mut arguments = self.expressions(&parameters[..parameters.len() - 1], scope, depth);
        arguments.push(subject);
        (self.applied(&callee, arguments), result)
    }
}
