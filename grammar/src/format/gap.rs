//! What stands between two tokens.

pub struct Gap<'a> {
    pub comments: Vec<Comment<'a>>,
    /// The line ends after the last comment.
    pub last_newlines: usize,
}

pub struct Comment<'a> {
    /// The line ends in front of it.
    pub newlines: usize,
    pub text: &'a str,
}

impl<'a> Gap<'a> {
    /// `text` holds only white space, comments and the `#!` line, which counts as one.
    pub fn parse(mut text: &'a str) -> Self {
        let mut comments = Vec::new();
        loop {
            let rest = text.trim_start();
            let newlines = text[..text.len() - rest.len()].matches(['\n', '\r']).count();
            let end = match rest.strip_prefix("/*") {
                _ if rest.is_empty() => return Self { comments, last_newlines: newlines },
                Some(inside) => inside.find("*/").map(|length| length + "/**/".len()),
                None => rest.find('\n'),
            };
            let (comment, after) = rest.split_at(end.unwrap_or(rest.len()));
            comments.push(Comment { newlines, text: comment });
            text = after;
        }
    }
}
