//! Which comments belong to which declaration.

use jmf_diagnostics::{FileId, Span};
use jmf_grammar::Pieces;

pub struct Comments<'a> {
    text: &'a str,
    pub pieces: Pieces,
    blocks: Vec<Block>,
}

/// Comments with no blank line between them; or one that follows code on its line.
struct Block {
    start: u32,
    end: u32,
    follows_code: bool,
    text: String,
}

impl<'a> Comments<'a> {
    pub fn of(file: FileId, text: &'a str) -> Self {
        let mut comments = Self { text, pieces: Pieces::of(file, text), blocks: Vec::new() };
        for Span { start, end, .. } in comments.pieces.comments.clone() {
            let text = without_marks(&text[start as usize..end as usize]);
            let follows_code =
                comments.pieces.token_before(start).is_some_and(|it| comments.breaks(it.end, start) == 0);
            let joins = |last: &Block| !last.follows_code && comments.is_adjacent(last.end, start);
            match (comments.blocks.last().is_some_and(joins), comments.blocks.last_mut()) {
                (true, Some(last)) => (last.end, last.text) = (end, std::mem::take(&mut last.text) + &text),
                _ => comments.blocks.push(Block { start, end, follows_code, text }),
            }
        }
        comments
    }

    /// Those right above a declaration or among its annotations, or else the one after it on its last line.
    pub fn on(&self, start: u32, name: u32, end: u32) -> String {
        let among = &self.blocks[self.count_before(start)..self.count_before(name)];
        let text: String = self.above(start).into_iter().chain(among).map(|block| block.text.as_str()).collect();
        let is_next = |block: &&Block| {
            let between = &self.text[end as usize..block.start as usize];
            block.follows_code && between.chars().all(|letter| " \t;,".contains(letter))
        };
        let after = self.blocks.get(self.count_before(end)).filter(is_next).filter(|_| text.trim().is_empty());
        after.map_or(text.as_str(), |block| &block.text).trim().to_owned()
    }

    /// A sentence that stands alone between the code before a declaration and its own comment.
    pub fn leading_to(&self, start: u32) -> String {
        let code = self.pieces.token_before(start).map_or(u32::MAX, |token| token.end);
        let earlier = &self.blocks[..self.count_before(start) - usize::from(self.above(start).is_some())];
        let lead = earlier.last().filter(|block| block.start >= code && !block.follows_code);
        lead.map(|block| block.text.trim()).filter(|text| text.ends_with('.')).unwrap_or_default().to_owned()
    }

    /// The file's first, unless it is that of the declaration which starts at `first`.
    pub fn of_file(&self, first: Option<u32>) -> String {
        let text_of = |token: &Span| &self.text[token.start as usize..token.end as usize];
        let is_strict = self.pieces.tokens.first().is_some_and(|token| text_of(token) == "strict");
        let code = self.pieces.tokens.get(if is_strict { 2 } else { 0 }).map_or(u32::MAX, |token| token.start);
        let taken = first.and_then(|start| self.above(start)).map(|block| block.start);
        let is_free = |block: &&Block| !block.follows_code && Some(block.start) != taken && !block.text.is_empty();
        self.blocks[..self.count_before(code)].iter().find(is_free).map_or("", |block| block.text.trim()).to_owned()
    }

    fn above(&self, start: u32) -> Option<&Block> {
        let last = self.blocks[..self.count_before(start)].last();
        last.filter(|block| !block.follows_code && self.is_adjacent(block.end, start))
    }

    fn count_before(&self, offset: u32) -> usize {
        self.blocks.partition_point(|block| block.start < offset)
    }

    fn is_adjacent(&self, end: u32, start: u32) -> bool {
        self.pieces.token_after(end).is_none_or(|token| token.start >= start) && self.breaks(end, start) <= 1
    }

    /// Counts no further than two.
    fn breaks(&self, from: u32, to: u32) -> usize {
        self.text[from as usize..to as usize].matches('\n').take(2).count()
    }
}

/// Each line ends in a newline, and keeps the indentation that it has beyond the others'.
fn without_marks(comment: &str) -> String {
    let lines: Vec<_> = if let Some(line) = comment.strip_prefix("//") {
        let line = line.trim_start_matches('/');
        vec![line.strip_prefix(' ').unwrap_or(line)]
    } else if let Some(inner) = comment.strip_prefix("/*") {
        let inner = inner.strip_suffix("*/").unwrap_or(inner).trim_matches('*').trim_end();
        let (first, rest) = inner.split_once('\n').unwrap_or((inner, ""));
        let has_stars = rest.lines().all(|line| line.trim_start().starts_with('*'));
        let rest: Vec<_> = rest.lines().map(|line| if has_stars { &line.trim_start()[1..] } else { line }).collect();
        let depth = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
        let margin = rest.iter().filter(|line| !line.trim().is_empty()).map(depth).min().unwrap_or(0);
        [first.trim()].into_iter().chain(rest.into_iter().map(|line| line.get(margin..).unwrap_or(""))).collect()
    } else {
        // The `#!` line of a script.
        Vec::new()
    };
    lines.into_iter().filter(|line| !line.starts_with("jmf:allow(")).flat_map(|line| [line, "\n"]).collect()
}
