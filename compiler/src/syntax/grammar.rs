//! Runs the grammar over the tokens of one statement, giving a tree with a leaf for each token.

use super::token::{Kind, Token};
use super::words::Word;
use crate::source::Span;
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/grammar.pest"]
struct Grammar;

pub struct Node {
    pub rule: Rule,
    pub span: Span,
    /// Only for a leaf.
    pub token: Option<Kind>,
    pub children: Vec<Node>,
}

/// The furthest that the grammar got.
pub struct Stuck {
    /// The position of the token, or the number of tokens if they ran out.
    pub at: usize,
    pub expected: Vec<Rule>,
}

pub fn parse(tokens: &[Token]) -> Result<Node, Stuck> {
    let spelt: String = tokens
        .iter()
        .flat_map(|token| {
            [
                token.kind.spelling(),
                token.word.map_or("", Word::spelling),
                " ",
            ]
        })
        .collect();
    match Grammar::parse(Rule::top, &spelt) {
        Ok(mut pairs) => {
            let statement = pairs.next().expect("the grammar starts with a statement");
            Ok(grow(statement, tokens, &mut 0))
        }
        Err(error) => {
            let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
            let expected = match error.variant {
                ErrorVariant::ParsingError { positives, .. } => positives,
                ErrorVariant::CustomError { .. } => Vec::new(),
            };
            Err(Stuck {
                at: spelt[..offset].matches(' ').count(),
                expected,
            })
        }
    }
}

fn grow(pair: Pair<Rule>, tokens: &[Token], next: &mut usize) -> Node {
    let (rule, first, is_empty) = (pair.as_rule(), *next, pair.as_str().is_empty());
    let children: Vec<_> = pair
        .into_inner()
        .map(|child| grow(child, tokens, next))
        .collect();
    let is_leaf = children.is_empty() && !is_empty;
    *next += usize::from(is_leaf);
    let last = tokens[*next - 1].span;
    let span = if is_empty {
        Span::at(last.file, last.end)
    } else {
        tokens[first].span.to(last)
    };
    Node {
        rule,
        span,
        token: is_leaf.then(|| tokens[first].kind),
        children,
    }
}

impl Node {
    pub fn all(&self, rule: Rule) -> impl Iterator<Item = &Node> {
        self.children.iter().filter(move |child| child.rule == rule)
    }

    pub fn find(&self, rule: Rule) -> Option<&Node> {
        self.all(rule).next()
    }

    /// A child that the grammar guarantees.
    pub fn get(&self, rule: Rule) -> &Node {
        self.find(rule)
            .unwrap_or_else(|| panic!("a {:?} has a {rule:?}", self.rule))
    }

    pub fn last(&self) -> &Node {
        &self.children[self.children.len() - 1]
    }

    /// The items of a block or of a list with commas.
    pub fn items(&self) -> impl Iterator<Item = &Node> {
        use Rule::{CLOSE, COMMA, OPEN, SEMICOLON};
        self.children
            .iter()
            .filter(|child| !matches!(child.rule, OPEN | CLOSE | SEMICOLON | COMMA))
    }
}
