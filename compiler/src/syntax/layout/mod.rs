//! Writes out the braces and semicolons that indentation implies, matches brackets, and cuts the
//! file into top-level statements so that a fault in one does not hide the others.

mod frame;

use super::mistake::{bracket_closes_nothing, bracket_left_open, misplaced_definition};
use super::token::{Block, Kind, Token};
use super::words::Word;
use crate::diagnostic::Diagnostic;
use frame::{Frame, Indented, Shape};

/// The tokens of one top-level statement, and of any stray text after it.
#[derive(Default)]
pub struct Chunk {
    pub tokens: Vec<Token>,
    /// A fault in it has been reported. Otherwise its brackets and blocks are balanced.
    pub broken: bool,
}

pub fn lay_out(tokens: &[Token], diagnostics: &mut Vec<Diagnostic>) -> Vec<Chunk> {
    let mut layout = Layout {
        chunks: Vec::new(),
        chunk: Chunk::default(),
        frames: Vec::new(),
        opening: None,
        definition: Kind::Invalid,
        diagnostics,
    };
    for at in 0..tokens.len() {
        layout.step(&tokens[at..]);
    }
    if let Some(block) = layout.opening {
        layout.empty_block(block);
    }
    while !layout.frames.is_empty() {
        layout.abandon_frame();
    }
    layout.end_chunk();
    layout.chunks
}

struct Layout<'a> {
    chunks: Vec<Chunk>,
    chunk: Chunk,
    frames: Vec<Frame>,
    /// The block that the token before opens.
    opening: Option<Block>,
    /// The word that started the latest definition.
    definition: Kind,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Layout<'_> {
    fn step(&mut self, rest: &[Token]) {
        let mut token = rest[0];
        let defines = starts_definition(rest);
        let mut is_first_of_block = false;
        if let Some(block) = self.opening.take() {
            if token.kind == Kind::LeftBrace {
                token.kind = Kind::Open(block);
                return self.open_bracket(token);
            }
            is_first_of_block = self.open_block(block, token, defines);
        }
        if !is_first_of_block {
            let resumes = self.close_blocks_before(token);
            if token.starts_line {
                self.start_line(rest, resumes, defines);
            }
        }
        if defines && self.frames.is_empty() {
            self.end_chunk();
        }
        match token.kind {
            kind if kind.opens() => self.open_bracket(token),
            kind if kind.closes() => self.close_bracket(token),
            _ => {
                if token.kind == Kind::If && self.is_after_patterns() && !self.is_after_watch() {
                    token.kind = Kind::Guard;
                }
                self.note(token.kind, &rest[1..]);
                self.chunk.tokens.push(token);
            }
        }
    }

    fn previous(&self) -> Kind {
        self.chunk
            .tokens
            .last()
            .map_or(Kind::Invalid, |token| token.kind)
    }

    fn is_after_patterns(&self) -> bool {
        let is_head =
            |top: &Indented| !top.in_body && matches!(top.block, Block::Phrases | Block::Arms);
        (self.previous().ends_value() || self.previous() == Kind::FatArrow)
            && self
                .frames
                .last()
                .and_then(Frame::indented)
                .is_none_or(is_head)
    }

    /// Whether the token before is the command `watch`, and no pattern of that name.
    fn is_after_watch(&self) -> bool {
        self.chunk
            .tokens
            .last_chunk()
            .is_some_and(|[before, last]| {
                last.word == Some(Word::Watch)
                    && (matches!(before.kind, Kind::Arrow | Kind::Then | Kind::Else)
                        || self.innermost_block() == Some(Block::Commands))
            })
    }

    /// Whether the tokens before are `cancel a, b`. No expression has two names in a row.
    fn is_listing_cancelled(&self) -> bool {
        let pairs = self.chunk.tokens.rchunks_exact(2);
        let mut pairs = pairs.take_while(|pair| pair[1].kind == Kind::Lower);
        let first = pairs.find(|pair| pair[0].kind != Kind::Comma);
        first.is_some_and(|pair| pair[0].word == Some(Word::Cancel))
    }

    /// Records what a token means for those after it.
    fn note(&mut self, kind: Kind, after: &[Token]) {
        let position = self.chunk.tokens.len();
        if kind.starts_statement() {
            self.definition = kind;
        }
        self.chunk.broken |= kind == Kind::Invalid;
        self.opening = self.block_opened_by(kind, after);
        let Some(frame) = self.frames.last_mut() else {
            return;
        };
        frame.defines = kind.starts_statement() || (frame.defines && kind != Kind::Semicolon);
        let binds = frame.binds();
        match (kind, &mut frame.shape) {
            (Kind::If, _) => frame.open_ifs += 1,
            (Kind::Else, _) => frame.open_ifs = frame.open_ifs.saturating_sub(1),
            (Kind::Backslash, _) => frame.in_lambda = true,
            (Kind::Arrow, _) if frame.in_lambda => frame.in_lambda = false,
            (Kind::Arrow, Shape::Indented(block)) => block.in_body = true,
            (Kind::Equals, Shape::Indented(block)) => block.in_body |= binds,
            (Kind::Semicolon, Shape::Indented(block)) => block.in_body = false,
            (Kind::Assign, Shape::Bracket { field, .. }) => *field = Some(position),
            (Kind::Arrow, Shape::Bracket { field, .. }) => {
                if let Some(assign) = field.take() {
                    self.chunk.tokens[assign].kind = Kind::AssignPhrase;
                }
            }
            _ => {}
        }
    }

    fn block_opened_by(&self, kind: Kind, after: &[Token]) -> Option<Block> {
        let is_command = || {
            self.innermost_block() == Some(Block::Commands)
                && matches!(self.previous(), Kind::Open(_) | Kind::Semicolon)
                && !after
                    .iter()
                    .take(2)
                    .any(|next| next.kind.starts_statement())
        };
        Some(match kind {
            Kind::Defn => Block::Group,
            Kind::Where => Block::Helpers,
            Kind::Let if is_command() => Block::Bindings,
            Kind::Let => Block::Locals,
            Kind::Equals if self.frames.last().is_some_and(Frame::binds) => return None,
            Kind::Equals if self.definition == Kind::Alias => return None,
            Kind::Equals if self.definition.starts_type_definition() => Block::Members,
            Kind::Equals => Block::Phrases,
            Kind::Of | Kind::Switch => Block::Arms,
            Kind::Do => Block::Commands,
            Kind::As | Kind::Race | Kind::Plug => Block::Branches,
            _ => return None,
        })
    }

    /// Returns whether `first` lies in the block, which is empty otherwise.
    fn open_block(&mut self, block: Block, first: Token, defines: bool) -> bool {
        let (outer_bound, ends_at_comma) = match self.frames.last().map(|frame| &frame.shape) {
            Some(Shape::Indented(outer)) => (outer.bound(), outer.ends_at_comma),
            Some(Shape::Bracket { opener, .. }) => (0, !matches!(opener.kind, Kind::Open(_))),
            None => (0, false),
        };
        let is_outside = first.starts_line
            && (first.column <= outer_bound || (defines && !block.holds_statements()));
        if is_outside || first.kind.closes() || first.kind == Kind::And {
            self.empty_block(block);
            return false;
        }
        self.imply(Kind::Open(block));
        let shape = Shape::Indented(Indented {
            block,
            first,
            outer_bound,
            inline: !first.starts_line,
            bounds: first.starts_line,
            hang: (block == Block::Bindings).then_some(outer_bound + 1),
            in_body: false,
            ends_at_comma: ends_at_comma && block == Block::Arms,
        });
        self.frames.push(Frame::new(shape));
        true
    }

    fn empty_block(&mut self, block: Block) {
        self.imply(Kind::Open(block));
        self.imply(Kind::Close(block));
    }

    /// Closes the blocks that a token ends wherever it stands, as `in` ends those of its `let`.
    /// Returns whether it thereby takes up an earlier construct again.
    fn close_blocks_before(&mut self, token: Token) -> bool {
        let top = self.frames.last().and_then(Frame::indented);
        let up_to = |block: Block| match self.previous() == Kind::Close(block) {
            true => Some(self.frames.len()),
            false => self.nearest(|frame| frame.indented().is_some_and(|it| it.block == block)),
        };
        let kept = match token.kind {
            Kind::Then | Kind::Else => self.nearest(|frame| frame.open_ifs > 0).map(|at| at + 1),
            Kind::In => up_to(Block::Locals),
            Kind::Where => up_to(Block::Group),
            Kind::And => up_to(Block::Members),
            Kind::Semicolon if top.is_some_and(|top| top.block == Block::Bindings) => {
                Some(self.frames.len() - 1)
            }
            Kind::Comma if self.frames.last().is_some_and(|top| top.in_lambda) => None,
            Kind::Comma
                if top.is_some_and(|top| top.ends_at_comma && top.in_body)
                    && !self.is_listing_cancelled() =>
            {
                self.nearest(|frame| frame.indented().is_none())
                    .map(|at| at + 1)
            }
            _ => None,
        };
        while kept.is_some_and(|kept| self.frames.len() > kept) {
            self.abandon_frame();
        }
        kept.is_some()
    }

    /// The position of the innermost such frame, looking no further out than the nearest bracket.
    fn nearest(&self, is_wanted: impl Fn(&Frame) -> bool) -> Option<usize> {
        let at = self
            .frames
            .iter()
            .rposition(|it| is_wanted(it) || it.indented().is_none())?;
        is_wanted(&self.frames[at]).then_some(at)
    }

    fn start_line(&mut self, rest: &[Token], resumes: bool, defines: bool) {
        use Kind::*;
        let token = rest[0];
        let continues =
            token.kind.closes() || matches!(token.kind, Then | Else | In | And | Where | Comma);
        while let Some(Frame {
            shape: Shape::Indented(top),
            open_ifs,
            defines: item_defines,
            ..
        }) = self.frames.last_mut()
        {
            let previous = self.chunk.tokens.last().map_or(Invalid, |token| token.kind);
            let is_within_outer = top.inline && token.column > top.outer_bound;
            let awaits_body = matches!(previous, Arrow | In | Then | Else)
                || (previous == Equals && top.block == Block::Locals);
            if is_within_outer && awaits_body && token.column <= top.first.column && !defines {
                top.hang = Some(token.column);
                return;
            }
            if resumes && (top.inline || top.hang.is_some()) && token.column >= top.outer_bound {
                return;
            }
            let is_left = token.column < top.hang.unwrap_or(top.first.column);
            if is_left || (defines && top.hang.is_some() && top.block != Block::Locals) {
                self.abandon_frame();
                continue;
            }
            top.bounds = true;
            let may_start_item = || {
                top.hang.is_none()
                    || defines
                    || (top.in_body && previous.ends_value() && has_head(rest))
            };
            if token.column == top.first.column && !continues && may_start_item() {
                (top.in_body, *open_ifs, *item_defines) = (false, 0, false);
                top.hang = top.hang.filter(|_| top.block == Block::Bindings);
                self.imply(Semicolon);
            }
            break;
        }
        if defines
            && self
                .innermost_block()
                .map_or(!self.frames.is_empty(), |it| !it.holds_statements())
        {
            self.recover_at_definition(token);
        }
    }

    /// A definition cannot stand here, so whatever is open before it was meant to be closed.
    fn recover_at_definition(&mut self, token: Token) {
        let mut outermost = None;
        while let Some(frame) = self.frames.last() {
            let holds_it = frame.block().is_some_and(Block::holds_statements)
                && frame
                    .indented()
                    .is_none_or(|block| block.first.column <= token.column);
            if holds_it {
                break;
            }
            outermost = frame.indented().map(|block| block.first);
            self.abandon_frame();
        }
        let keyword = self
            .chunk
            .tokens
            .iter()
            .rfind(|it| it.kind.starts_statement() && it.starts_line);
        let unindented =
            outermost.filter(|first| keyword.is_some_and(|it| first.column <= it.column));
        self.report(misplaced_definition(token, unindented));
    }

    fn open_bracket(&mut self, opener: Token) {
        self.frames.push(Frame::new(Shape::Bracket {
            opener,
            field: None,
        }));
        self.chunk.tokens.push(opener);
    }

    fn close_bracket(&mut self, mut closer: Token) {
        let Some(at) = self.nearest(|frame| frame.indented().is_none()) else {
            return self.report(bracket_closes_nothing(closer, None));
        };
        while self.frames.len() > at + 1 {
            self.abandon_frame();
        }
        if let Some(Frame {
            shape: Shape::Bracket { opener, .. },
            ..
        }) = self.frames.pop()
        {
            match (opener.kind, closer.kind) {
                (Kind::Open(block), Kind::RightBrace) => closer.kind = Kind::Close(block),
                (Kind::LeftParen, Kind::RightParen)
                | (Kind::LeftSquare, Kind::RightSquare)
                | (Kind::LeftBrace, Kind::RightBrace) => {}
                _ => self.report(bracket_closes_nothing(closer, Some(opener))),
            }
        }
        self.chunk.tokens.push(closer);
    }

    /// Ends the innermost frame without a closing bracket, which only a block can do without.
    fn abandon_frame(&mut self) {
        match self.frames.pop().map(|frame| frame.shape) {
            Some(Shape::Indented(top)) => self.imply(Kind::Close(top.block)),
            Some(Shape::Bracket { opener, .. }) => {
                self.report(bracket_left_open(opener));
                self.imply(Kind::RightParen);
            }
            None => {}
        }
    }

    fn innermost_block(&self) -> Option<Block> {
        self.frames.last()?.block()
    }

    fn imply(&mut self, kind: Kind) {
        if let Some(&last) = self.chunk.tokens.last() {
            self.chunk.tokens.push(last.then_implied(kind));
        }
    }

    /// After one fault in a statement, its brackets and columns no longer mean much.
    fn report(&mut self, fault: Diagnostic) {
        if !std::mem::replace(&mut self.chunk.broken, true) {
            self.diagnostics.push(fault);
        }
    }

    fn end_chunk(&mut self) {
        if !self.chunk.tokens.is_empty() {
            self.chunks.push(std::mem::take(&mut self.chunk));
        }
    }
}

/// Whether a statement starts here, as opposed to a reserved word misused as a name.
fn starts_definition(rest: &[Token]) -> bool {
    use Kind::*;
    let is_named = |next: &Token| {
        next.kind.starts_value()
            || matches!(next.kind, Par | Tensor | Operator | Invalid)
            || (next.kind.is_keyword() && !matches!(next.kind, On | Of | Then | Else | In))
    };
    rest[0].kind == Defn || (rest[0].kind.starts_statement() && rest.get(1).is_none_or(is_named))
}

/// Whether the line starts with patterns and a `->`, a guard or `=`, as a phrase or a binding does.
fn has_head(rest: &[Token]) -> bool {
    use Kind::*;
    let is_further = |pair: &&[Token]| !pair[1].starts_line || pair[1].column > rest[0].column;
    let pairs = rest.windows(2).take_while(is_further);
    let pairs = pairs.map(|pair| (pair[0].kind, pair[1].kind));
    let mut head = [(Invalid, rest[0].kind)].into_iter().chain(pairs);
    match head.find(|(_, next)| {
        next.is_keyword() || matches!(next, Arrow | Equals | Operator | Backslash)
    }) {
        Some((before, If)) => before.ends_value() || before == FatArrow,
        end => matches!(end, Some((_, Arrow | Equals))),
    }
}
