//! Random `case` expressions over types so small that every value can be tried. That shows, without the compiler,
//! which arm each value takes, which arms none takes, and whether one is missed.

use std::fmt::{self, Write};

use fastrand::Rng;

const FAMILIES: &str = "enum Hue { H0, H1, H2, H3, H4 }
sealed class Form {}
class Dot extends Form {}
class Bar extends Form { on:Bool; Bar(on); }
class Duo extends Form { hue:Hue; on:Bool; Duo(hue, on); }
class Wide extends Duo {}
class Nest extends Form { inner:Form; Nest(inner); }
";

/// Patterns nest less deeply than this, so deeper values would fare as these do.
const DEPTH: usize = 3;
/// Patterns name only the numbers below this one.
const LAST_NUMBER: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Bool,
    Int,
    Hue,
    Form,
    List,
}

/// A value, or with `_` in it a pattern.
#[derive(Clone)]
struct Term {
    head: String,
    parts: Vec<Term>,
}

struct Arm {
    patterns: Vec<Term>,
    /// The guard, which is always false or always true, though the checker cannot know.
    guard: Option<bool>,
}

pub struct Match {
    subjects: Vec<Type>,
    arms: Vec<Arm>,
}

impl Type {
    fn name(self) -> &'static str {
        ["Bool", "Int", "Hue", "Form", "[Bool]"][self as usize]
    }

    fn constructors(self, depth: usize) -> Vec<(String, &'static [Type])> {
        let listed: &[(&str, &[Type])] = match self {
            Type::Int => return (0..=LAST_NUMBER).map(|number| (number.to_string(), &[][..])).collect(),
            Type::Hue => return (0..5).map(|number| (format!("Hue.H{number}"), &[][..])).collect(),
            Type::Bool => &[("true", &[]), ("false", &[])],
            Type::List => &[("[]", &[]), (":", &[Type::Bool, Type::List])],
            Type::Form => &[
                ("Dot", &[]),
                ("Bar", &[Type::Bool]),
                ("Duo", &[Type::Hue, Type::Bool]),
                ("Wide", &[Type::Hue, Type::Bool]),
                ("Nest", &[Type::Form]),
            ],
        };
        let fitting = listed.iter().filter(|(_, parts)| depth > 0 || !parts.contains(&self));
        fitting.map(|&(head, parts)| (head.into(), parts)).collect()
    }

    fn values(self, depth: usize) -> Vec<Term> {
        let with_head = |(head, parts): (String, _)| {
            combinations(parts, depth.saturating_sub(1))
                .into_iter()
                .map(move |parts| Term { head: head.clone(), parts })
        };
        self.constructors(depth).into_iter().flat_map(with_head).collect()
    }

    fn pattern(self, depth: usize, random: &mut Rng) -> Term {
        let mut choices = self.constructors(depth);
        choices.retain(|(head, _)| *head != LAST_NUMBER.to_string());
        match random.choice(choices).filter(|_| depth > 0 && random.usize(..4) > 0) {
            Some((head, parts)) => Term { head, parts: parts.iter().map(|it| it.pattern(depth - 1, random)).collect() },
            None => Term { head: "_".into(), parts: Vec::new() },
        }
    }
}

fn combinations(types: &[Type], depth: usize) -> Vec<Vec<Term>> {
    types.iter().fold(vec![Vec::new()], |prefixes, ty| {
        let values = ty.values(depth);
        let longer =
            |prefix: &Vec<Term>| values.iter().map(|it| [&prefix[..], std::slice::from_ref(it)].concat()).collect();
        prefixes.iter().flat_map::<Vec<_>, _>(longer).collect()
    })
}

fn all_match(patterns: &[Term], values: &[Term]) -> bool {
    patterns.iter().zip(values).all(|(pattern, value)| {
        let is_instance = pattern.head == value.head || pattern.head == "Duo" && value.head == "Wide";
        pattern.head == "_" || is_instance && all_match(&pattern.parts, &value.parts)
    })
}

fn joined(terms: &[Term], write: impl Fn(&Term) -> String) -> String {
    terms.iter().map(write).collect::<Vec<_>>().join(", ")
}

impl Term {
    fn as_pattern(&self) -> String {
        match (self.head.as_str(), &self.parts[..]) {
            (":", [head, tail]) => format!("{}:{}", head.as_pattern(), tail.as_pattern()),
            _ => self.applied(Term::as_pattern),
        }
    }

    fn as_value(&self) -> String {
        match (self.head.as_str(), &self.parts[..]) {
            (":", [head, tail]) => format!("{}.cons({})", tail.as_value(), head.as_value()),
            _ => self.applied(Term::as_value),
        }
    }

    fn applied(&self, write: fn(&Term) -> String) -> String {
        let is_class = self.head.starts_with(char::is_uppercase) && !self.head.contains('.');
        if is_class { format!("{}({})", self.head, joined(&self.parts, write)) } else { self.head.clone() }
    }
}

impl Match {
    /// Its first subject is of a closed family. It may miss values, and have arms that are of no use.
    pub fn new(seed: u64) -> Match {
        let mut random = Rng::with_seed(seed);
        let first = if random.usize(..3) == 0 { Type::Hue } else { Type::Form };
        let second = random.choice([None, None, Some(Type::Bool), Some(Type::Int), Some(Type::Hue), Some(Type::List)]);
        let mut made = Match { subjects: [first].into_iter().chain(second.flatten()).collect(), arms: Vec::new() };
        for _ in 0..random.usize(1..16) {
            let patterns = made.subjects.iter().map(|ty| ty.pattern(DEPTH - 1, &mut random)).collect();
            made.arms.push(Arm { patterns, guard: (random.usize(..5) == 0).then(|| random.bool()) });
        }
        made
    }

    fn values(&self) -> Vec<Vec<Term>> {
        combinations(&self.subjects, DEPTH)
    }

    /// The arms that a value may reach, whatever the guards say.
    fn reached_by(&self, values: &[Term]) -> Vec<usize> {
        let mut fitting: Vec<_> =
            (0..self.arms.len()).filter(|&it| all_match(&self.arms[it].patterns, values)).collect();
        fitting.truncate(fitting.iter().position(|&it| self.arms[it].guard.is_none()).map_or(usize::MAX, |it| it + 1));
        fitting
    }

    pub fn misses_a_value(&self) -> bool {
        self.values().iter().any(|it| self.reached_by(it).last().is_none_or(|&arm| self.arms[arm].guard.is_some()))
    }

    /// The numbers of the arms that no value reaches. Each arm's result is its number.
    pub fn useless_arms(&self) -> Vec<usize> {
        let reached: Vec<_> = self.values().iter().flat_map(|it| self.reached_by(it)).collect();
        (0..self.arms.len()).filter(|arm| !reached.contains(arm)).collect()
    }

    /// Makes it one of which the checker says nothing, and gives statements that throw if a value takes a wrong arm.
    pub fn into_statements(mut self) -> String {
        if self.misses_a_value() {
            let patterns = self.subjects.iter().map(|_| Term { head: "_".into(), parts: Vec::new() }).collect();
            self.arms.push(Arm { patterns, guard: None });
        }
        for arm in self.useless_arms().into_iter().rev() {
            self.arms.remove(arm);
        }
        let mut text = self.to_string();
        let mut loops = String::new();
        for (number, ty) in self.subjects.iter().enumerate() {
            writeln!(text, "subjects{number}:[{}] = [{}];", ty.name(), joined(&ty.values(DEPTH), Term::as_value)).ok();
            write!(loops, "for (s{number} in subjects{number}) {{ ").ok();
        }
        let taken = |values: &Vec<Term>| {
            let arm = self.arms.iter().position(|arm| all_match(&arm.patterns, values) && arm.guard != Some(false));
            format!("{} ", arm.expect("an exhaustive case"))
        };
        let expected: String = self.values().iter().map(taken).collect();
        let (names, ends) = (self.names(), "}".repeat(self.subjects.len()));
        writeln!(text, "var armsTaken = StrBuilder.new();").ok();
        writeln!(text, "{loops}armsTaken.add(chooseArm({names}, args().isEmpty())).add(' '); {ends}").ok();
        text + &format!("if armsTaken.asString() != '{expected}' then throw Error.new('a wrong arm: ' + armsTaken);\n")
    }

    fn names(&self) -> String {
        ["s0", "s1"][..self.subjects.len()].join(", ")
    }
}

/// The declarations, with each arm on a line of its own.
impl fmt::Display for Match {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let params: String =
            self.subjects.iter().enumerate().map(|(at, ty)| format!("s{at}:{}, ", ty.name())).collect();
        writeln!(out, "{FAMILIES}chooseArm({params}yes:Bool):Int = case {} {{", self.names())?;
        for (number, arm) in self.arms.iter().enumerate() {
            let guard = arm.guard.map_or("", |holds| if holds { " when yes" } else { " when !yes" });
            writeln!(out, "  {}{guard} -> {number};", joined(&arm.patterns, Term::as_pattern))?;
        }
        writeln!(out, "}};")
    }
}

/// What the checker says of a `case` in a strict file: whether it misses a value, and which arms never match.
pub fn verdict(case: &Match) -> (bool, Vec<usize>) {
    let text = format!("strict;\n{case}");
    let (mut misses, mut useless) = (false, Vec::new());
    for diagnostic in crate::in_process::diagnostics(&text) {
        let before = &text[..diagnostic.span.start as usize];
        match diagnostic.id {
            jmf_diagnostics::Id::MissedCase => misses = true,
            jmf_diagnostics::Id::UnreachableArm => useless.push(before.matches(" -> ").count()),
            _ => assert!(!diagnostic.is_error(), "{}, in:\n{text}", diagnostic.message),
        }
    }
    (misses, useless)
}
