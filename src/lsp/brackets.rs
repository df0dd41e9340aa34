//! What is open at a place in a text that need not parse, so that the text can be mended there.

/// What a half-written statement may lack after a name and its brackets.
pub const ENDINGS: [&str; 7] = ["", ";", " {};", " {} else null;", " { _ -> null };", " = null;", ");"];

/// A bracket, a string or a comment.
pub struct Open<'t> {
    pub start: usize,
    pub closer: &'t str,
    /// How many stand directly in it so far.
    pub commas: usize,
}

impl Open<'_> {
    /// As opposed to a `${`.
    pub fn is_block(&self, text: &str) -> bool {
        self.closer == "}" && !text[self.start..].starts_with('$')
    }
}

pub fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Outermost first.
pub fn open_at_end(text: &str) -> Vec<Open<'_>> {
    let (mut characters, mut open) = (text.char_indices().peekable(), Vec::<Open>::new());
    while let Some((start, character)) = characters.next() {
        let (innermost, rest) = (open.last().map_or("", |it| it.closer), &text[start..]);
        let is_text = matches!(innermost, "'" | "\"" | "`");
        let is_comment = matches!(innermost, "\n" | "*/");
        let opened = |closer| Open { start, closer, commas: 0 };
        match character {
            _ if !innermost.is_empty() && rest.starts_with(innermost) => {
                open.pop();
                characters.next_if(|_| innermost == "*/");
            }
            '\n' if is_text && innermost != "`" => _ = open.pop(),
            '\\' if is_text => _ = characters.next(),
            '$' if innermost == "`" && characters.next_if(|&(_, next)| next == '{').is_some() => open.push(opened("}")),
            _ if is_text || is_comment => {}
            '/' if rest.starts_with("//") => open.push(opened("\n")),
            '/' if characters.next_if(|&(_, next)| next == '*').is_some() => open.push(opened("*/")),
            '\'' | '"' | '`' => open.push(opened(&rest[..1])),
            '(' => open.push(opened(")")),
            '[' => open.push(opened("]")),
            '{' => open.push(opened("}")),
            ',' if let Some(innermost) = open.last_mut() => innermost.commas += 1,
            _ => {}
        }
    }
    open
}

/// The closers of what is open at the end of the text, innermost first, as far as they were opened on its last line.
/// `None` if the text ends in a comment or a string.
pub fn closers(text: &str) -> Option<String> {
    let (open, last_line) = (open_at_end(text), text.rfind('\n').map_or(0, |end| end + 1));
    if open.last().is_some_and(|it| !matches!(it.closer, ")" | "]" | "}")) {
        return None;
    }
    Some(open.iter().rev().take_while(|it| it.start >= last_line && !it.is_block(text)).map(|it| it.closer).collect())
}
