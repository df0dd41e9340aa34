//! Small random changes to good programs. Most keep the syntax, so that they get past the parser.

use std::path::{Path, PathBuf};

use fastrand::Rng;

/// Longer programs cost more, and a change in them finds no more.
const LONGEST: usize = 6_000;

/// A word can take the place of another in its row without breaking the syntax.
const KINDS: &[&str] = &[
    "Int Float Bool Str Obj Dyn Null Self StaticSelf Class Classifier U8 F32 Error Sparse Static Attribute [Int] [Obj] \
     Array(Int) BufferOf(Str) Inline(Int,2) Inline(Str,0) Struct Packed Columns Bits(3)",
    "null self true false 0 1 -1 2.5 9223372036854775807 1000000000000 '' 'x' [] [null] {} Int Class exit(0) (return) \
     (break) (throw(null)) (op()=1) super.get(1,2) super()",
    "+ - * / % = != < <= && || .. << & := += is as",
    "get set send of new instantiate layout finish isValue members allocate load store slots slotsOf typeCheckGet \
     typeCheckSet typeCheckSend flatten inherits name attributes supers open asString equals initial noOperationFound",
];

const NOISE: &[&str] = &[
    "(", ")", "{", "}", "[", "]", ";", ",", "'", "/*", "//", "\\u{", "\n", "\r", "\0", "é", "😀", "@", "::", "const ",
    "private ", "`", "${", "?", "?.", "(1,2)",
];

/// A program with one of these may reach files, sockets, C or the clock, so it is not run once it has been changed.
const OUTSIDE: [&str; 7] = ["File", "foreign", "metasystem", "remote", "active", "nanoTime", "__"];

pub struct Corpus(Vec<(PathBuf, String)>);

impl Corpus {
    pub fn read(folder: &Path) -> Self {
        let entries = ignore::WalkBuilder::new(folder).sort_by_file_name(Ord::cmp).build();
        let paths = entries.map(|entry| entry.expect("a readable folder").into_path());
        let sources = paths.filter(|path| path.extension().is_some_and(|extension| extension == "jmf"));
        let programs = sources.filter_map(|path| Some((std::fs::read_to_string(&path).ok()?, path)));
        Corpus(
            programs.filter(|(text, _)| (1..LONGEST).contains(&text.len())).map(|(text, path)| (path, text)).collect(),
        )
    }

    /// A changed program, with the path from which its imports are found.
    pub fn mutant(&self, seed: u64) -> (&Path, String) {
        let mut random = Rng::with_seed(seed);
        let (path, original) = &self.0[random.usize(..self.0.len())];
        let donor = &self.0[random.usize(..self.0.len())].1;
        let mut text = if random.usize(..8) == 0 { original.clone() } else { without_comments(original) };
        for _ in 0..1 + random.usize(..5) / 3 {
            text = if random.usize(..4) == 0 {
                move_line(&text, donor, &mut random)
            } else {
                change_word(&text, &mut random)
            };
        }
        (path, text)
    }

    /// A mutant that touches nothing outside its process, and finds its imports from any folder.
    pub fn runnable_mutant(&self, seed: u64) -> Option<String> {
        let (path, text) = self.mutant(seed);
        let folder = path.canonicalize().ok()?.parent()?.display().to_string();
        let anchored = |line: &str| match line.strip_prefix("import '") {
            Some(rest) if !rest.starts_with("std/") => format!("import '{folder}/{rest}\n"),
            _ => format!("{line}\n"),
        };
        OUTSIDE.iter().all(|word| !text.contains(word)).then(|| text.lines().map(anchored).collect())
    }
}

fn without_comments(text: &str) -> String {
    text.lines().flat_map(|line| [line.split("//").next().unwrap_or_default(), "\n"]).collect()
}

fn move_line(text: &str, donor: &str, random: &mut Rng) -> String {
    let mut lines: Vec<_> = text.lines().chain([""]).collect();
    let (at, other) = (random.usize(..lines.len()), random.usize(..lines.len()));
    match random.usize(..4) {
        0 => drop(lines.remove(at)),
        1 => lines.swap(at, other),
        2 => lines.insert(at, lines[other]),
        _ => lines.insert(at, random.choice(donor.lines().collect::<Vec<_>>()).unwrap_or_default()),
    }
    lines.join("\n")
}

/// Runs of letters and digits, runs of operator signs, and the single characters between them.
fn words(text: &str) -> Vec<&str> {
    let sort = |c: char| if c.is_alphanumeric() { 1 } else { 2 * u8::from("+-*/%=!<>&|".contains(c)) };
    let (mut words, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let run = rest.find(|next| sort(next) != sort(first)).unwrap_or(rest.len());
        let (word, after) = rest.split_at(if sort(first) == 0 { first.len_utf8() } else { run });
        words.push(word);
        rest = after;
    }
    words
}

fn change_word(text: &str, random: &mut Rng) -> String {
    let mut words = words(text);
    let is_kind = |kind: &str, word: &str| kind.split_whitespace().any(|it| it == word);
    let is_name = |word: &str| word.starts_with(char::is_alphanumeric) && !is_kind(KEYWORDS, word);
    let is_capital = |word: &str| word.starts_with(char::is_uppercase);
    let places: Vec<_> = (0..words.len()).filter(|&at| is_name(words[at]) || is_kind(KINDS[2], words[at])).collect();
    let Some(&at) = random.choice(&places) else { return text.into() };
    let word = words[at];
    let alike: Vec<_> = match random.usize(..10) {
        0 => {
            let at = random.usize(..words.len());
            words[at] = if random.bool() { "" } else { NOISE[random.usize(..NOISE.len())] };
            return words.concat();
        }
        1..5 if is_name(word) => {
            words.iter().copied().filter(|it| is_name(it) && is_capital(it) == is_capital(word)).collect()
        }
        _ => {
            let usual = if is_capital(word) {
                0
            } else if at > 0 && words[at - 1] == "." {
                3
            } else {
                1
            };
            KINDS.iter().find(|kind| is_kind(kind, word)).unwrap_or(&KINDS[usual]).split_whitespace().collect()
        }
    };
    words[at] = alike[random.usize(..alike.len())];
    words.concat()
}

const KEYWORDS: &str = "case catch class const else extends finally find for if import in let metaclass op package \
                        return then throw try var when while";
