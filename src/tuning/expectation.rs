//! What a variant must print: all that the original prints every time.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek};

/// An output in which more words than this vary is taken to have no fixed shape.
const MOST_VARYING_WORDS: usize = 100_000;

pub struct Expectation {
    reference: File,
    /// Lines that contain one of these are left out.
    ignored: Vec<String>,
    /// The line, and the index of the word in it, wherever two runs of the original have differed.
    varying: BTreeSet<(usize, usize)>,
    is_shapeless: bool,
}

/// The lines are cut down to where they differ. One that is missing is `None`.
pub struct Difference {
    pub line: usize,
    pub expected: Option<String>,
    pub found: Option<String>,
}

/// With its number in the whole output, from 1.
type Line = (usize, Vec<u8>);

impl Expectation {
    pub fn new(reference: File, ignored: &[String]) -> Self {
        Self { reference, ignored: ignored.to_vec(), varying: BTreeSet::new(), is_shapeless: false }
    }

    /// Takes another output of the original, and from now on excuses the words that differ in it, such as a time.
    pub fn learn(&mut self, output: &File) -> io::Result<()> {
        for pair in pairs(&self.reference, output, &self.ignored)? {
            let (Some((line, expected)), Some((_, found))) = pair? else {
                self.is_shapeless = true;
                break;
            };
            self.varying.extend(differing_words(&expected, &found).map(|word| (line, word)));
            if self.varying.len() > MOST_VARYING_WORDS {
                self.is_shapeless = true;
                break;
            }
        }
        Ok(())
    }

    pub fn first_difference(&self, output: &File) -> io::Result<Option<Difference>> {
        for pair in pairs(&self.reference, output, &self.ignored)? {
            let (expected, found) = pair?;
            let (line, word) = match (&expected, &found) {
                (Some((line, expected)), Some((_, found))) => {
                    match differing_words(expected, found).find(|&word| !self.varying.contains(&(*line, word))) {
                        Some(word) => (*line, word),
                        None => continue,
                    }
                }
                _ => (expected.iter().chain(&found).map(|(line, _)| *line).sum(), 0),
            };
            let [expected, found] = [expected, found].map(|side| side.map(|(_, text)| excerpt(&text, word)));
            return Ok(Some(Difference { line, expected, found }));
        }
        Ok(None)
    }

    /// How many words are compared.
    pub fn fixed_words(&self) -> io::Result<usize> {
        let count =
            |(line, text): Line| words(&text).zip(0..).filter(|&(_, at)| !self.varying.contains(&(line, at))).count();
        lines(&self.reference, &self.ignored)?.map(|line| line.map(count)).sum()
    }

    /// Whether the original's output varies so much that nothing is left to compare.
    pub fn is_useless(&self) -> io::Result<bool> {
        Ok(self.is_shapeless || !self.varying.is_empty() && self.fixed_words()? == 0)
    }

    pub fn varying_lines(&self) -> BTreeSet<usize> {
        self.varying.iter().map(|&(line, _)| line).collect()
    }
}

fn lines(mut file: &File, ignored: &[String]) -> io::Result<impl Iterator<Item = io::Result<Line>>> {
    file.rewind()?;
    let mut reader = BufReader::new(file);
    let all = (1..).map_while(move |number| {
        let mut line = Vec::new();
        reader.read_until(b'\n', &mut line).map(|length| (length > 0).then_some((number, line))).transpose()
    });
    let is_ignored = |line: &[u8]| ignored.iter().any(|text| String::from_utf8_lossy(line).contains(text));
    Ok(all.filter(move |line| !line.as_ref().is_ok_and(|(_, line)| is_ignored(line))))
}

fn pairs(
    first: &File,
    second: &File,
    ignored: &[String],
) -> io::Result<impl Iterator<Item = io::Result<(Option<Line>, Option<Line>)>>> {
    let pairs = zip_longest(lines(first, ignored)?, lines(second, ignored)?);
    Ok(pairs.map(|(a, b)| Ok((a.transpose()?, b.transpose()?))))
}

fn zip_longest<T>(
    mut first: impl Iterator<Item = T>,
    mut second: impl Iterator<Item = T>,
) -> impl Iterator<Item = (Option<T>, Option<T>)> {
    std::iter::from_fn(move || Some((first.next(), second.next())).filter(|(a, b)| a.is_some() || b.is_some()))
}

/// Each word takes the white space in front of it, so that a number that is padded to a width is one word.
fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.chunk_by(|before, next| before.is_ascii_whitespace() || !matches!(next, b' ' | b'\t' | b','))
}

fn differing_words<'a>(first: &'a [u8], second: &'a [u8]) -> impl Iterator<Item = usize> {
    zip_longest(words(first), words(second)).enumerate().filter(|(_, (a, b))| a != b).map(|(word, _)| word)
}

fn excerpt(line: &[u8], word: usize) -> String {
    let start = word.saturating_sub(1);
    let text: Vec<_> = words(line).skip(start).flatten().copied().take(40).collect();
    format!("{}{}", if start > 0 { "…" } else { "" }, String::from_utf8_lossy(&text).trim_end_matches('\n'))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn file(text: &str) -> File {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(text.as_bytes()).unwrap();
        file
    }

    fn learned(outputs: [&str; 2], ignored: &[String]) -> Expectation {
        let mut expectation = Expectation::new(file(outputs[0]), ignored);
        expectation.learn(&file(outputs[1])).unwrap();
        expectation
    }

    fn differing_line(expectation: &Expectation, output: &str) -> Option<usize> {
        expectation.first_difference(&file(output)).unwrap().map(|difference| difference.line)
    }

    #[test]
    fn only_the_words_that_vary_are_excused() {
        let expectation = learned(["a\nsum 7 in  98 ms\n", "a\nsum 7 in 103 ms\n"], &[]);
        assert_eq!(differing_line(&expectation, "a\nsum 7 in   5 ms\n"), None);
        for (output, line) in [("a\nsum 8 in  98 ms\n", 2), ("a \n", 1), ("a\n", 2), ("a\nsum 7 in 1 ms\n\n", 3)] {
            assert_eq!(differing_line(&expectation, output), Some(line), "{output:?}");
        }
        assert!(!expectation.is_useless().unwrap());
    }

    #[test]
    fn an_output_with_nothing_fixed_is_useless_unless_it_is_ignored() {
        assert!(learned(["17\n", "18\n"], &[]).is_useless().unwrap());
        let outputs = ["tick\nend\n", "tick\ntick\nend\n"];
        assert!(learned(outputs, &[]).is_useless().unwrap());
        let expectation = learned(outputs, &["tick".into()]);
        assert!(!expectation.is_useless().unwrap());
        assert_eq!(["end\n", "tick\nEnd\n"].map(|output| differing_line(&expectation, output)), [None, Some(2)]);
    }
}
