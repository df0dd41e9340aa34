//! What a program's comments say that it must do. `tests/README.md` lists the marks.

pub struct Mark {
    pub line: u64,
    pub text: String,
}

pub struct Expectations {
    pub output: Vec<Mark>,
    pub crash: Vec<Mark>,
    pub diagnostics: Vec<Mark>,
    pub resolutions: Vec<Mark>,
    pub is_native_only: bool,
}

impl Expectations {
    pub fn of(source: &str) -> Self {
        let marks = |sigil: &str| -> Vec<Mark> {
            let mark = |(line, text): (u64, &str)| {
                let (_, text) = text.split_once(sigil)?;
                Some(Mark { line, text: text.strip_prefix(' ').unwrap_or(text).to_owned() })
            };
            (1..).zip(source.lines()).filter_map(mark).collect()
        };
        Self {
            output: marks("//>"),
            crash: marks("//!"),
            diagnostics: marks("//~"),
            resolutions: marks("//="),
            is_native_only: !marks("//@ native").is_empty(),
        }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|mark| mark.text.starts_with("error"))
    }

    pub fn says_what_running_does(&self) -> bool {
        !self.output.is_empty() || !self.crash.is_empty()
    }
}
