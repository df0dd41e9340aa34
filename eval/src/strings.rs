//! The primitives on strings.

use jmf_ir::{Prim, Value};
use jmf_runtime::text;

use crate::machine::{Machine, Step, int};

impl Machine<'_, '_> {
    fn chars(&self, string: Value) -> &[char] {
        if let Value::Object(object) = string { &self.program().heap[object].text } else { &[] }
    }

    pub(crate) fn string_primitive(&mut self, prim: Prim, args: &[Value]) -> Step<Value> {
        if !matches!(prim, Prim::StrLength | Prim::StrCodeAt | Prim::StrSlice | Prim::StrIndexOf) {
            self.spend(self.chars(args[0]).len() / 16)?;
        }
        let first = self.chars(args[0]);
        let owned = || first.iter().collect::<String>();
        let float = |value| if let Value::Float(bits) = value { f64::from_bits(bits) } else { f64::NAN };
        let made = match prim {
            Prim::StrLength => return Ok(Value::Int(first.len() as i64)),
            Prim::StrCodeAt => return Ok(Value::Int(u32::from(first[int(args[1]) as usize]).into())),
            Prim::StrEqual => return Ok(Value::Bool(first == self.chars(args[1]))),
            Prim::StrCompare => return Ok(Value::Int(first.cmp(self.chars(args[1])) as i64)),
            Prim::StrHash => return Ok(Value::Int(text::hash(first.iter().map(|&c| c.into())).into())),
            Prim::StrToFloat => return Ok(Value::float(text::parse_float(&owned()))),
            Prim::IsLetter => return Ok(Value::Bool(text::is_letter(int(args[0])))),
            Prim::StrIndexOf => return self.index_of(args[0], args[1], int(args[2]) as usize),
            Prim::StrConcat => return self.new_string([first, self.chars(args[1])].concat().into()),
            Prim::StrSlice => return self.new_string(first[int(args[1]) as usize..int(args[2]) as usize].into()),
            Prim::StrJoin => return self.join(args[0], int(args[1])),
            Prim::StrFromCode => char::from_u32(int(args[0]) as u32).into_iter().collect(),
            Prim::StrUpper => owned().to_uppercase(),
            Prim::StrLower => owned().to_lowercase(),
            Prim::IntToStr => int(args[0]).to_string(),
            Prim::FloatToStr => text::float_to_string(float(args[0])),
            Prim::FloatFixed => text::fixed(float(args[0]), int(args[1]) as usize),
            _ => unreachable!("{prim:?} does not apply to {args:?}"),
        };
        self.new_string(made.chars().collect())
    }

    /// Costs what it compares, so that splitting a long text is cheap and a hopeless search meets the limit.
    fn index_of(&mut self, text: Value, part: Value, from: usize) -> Step<Value> {
        let (text, part, affordable) = (self.chars(text), self.chars(part), self.limits.steps.saturating_mul(16));
        let mut compared = 0;
        let found = (from..=text.len()).find(|&start| {
            let matching = text[start..].iter().zip(part).take_while(|(ours, theirs)| ours == theirs).count();
            compared += matching + 1;
            matching == part.len() || compared as u64 > affordable
        });
        self.spend(compared.div_ceil(16))?;
        Ok(Value::Int(found.map_or(-1, |start| start as i64)))
    }

    fn join(&mut self, buffer: Value, count: i64) -> Step<Value> {
        let parts = (0..count).map(|index| self.load_element(buffer, index)).collect::<Step<Vec<_>>>()?;
        // Asked for before it is taken, since the same long part may be there many times.
        let length = parts.iter().map(|&part| self.chars(part).len()).sum();
        self.reserve(length)?;
        self.bytes -= length;
        self.new_string(parts.iter().flat_map(|&part| self.chars(part)).copied().collect())
    }
}
