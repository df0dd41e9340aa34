//! Programs that time themselves: each line of their output is a checksum, and the nanoseconds of one round.

use crate::Outcome;
use crate::process::{Invocation, Series, in_turns};

pub struct Rounds {
    pub checksum: i64,
    /// The best round, which leaves out start-up and a JIT's warm-up.
    pub warm_seconds: f64,
    pub process: Series,
}

impl Rounds {
    fn parse(process: Series) -> Outcome<Self> {
        let (mut checksums, mut warm_seconds) = (Vec::new(), f64::INFINITY);
        for line in process.0.iter().flat_map(|run| run.out.lines()) {
            let (checksum, nanoseconds) = line.split_once(' ').ok_or_else(|| format!("'{line}' is not a round"))?;
            checksums.push(checksum.parse()?);
            warm_seconds = warm_seconds.min(nanoseconds.parse::<f64>()? / 1e9);
        }
        checksums.dedup();
        match checksums[..] {
            [checksum] => Ok(Self { checksum, warm_seconds, process }),
            _ => Err(format!("the rounds must have one checksum, but have {checksums:?}").into()),
        }
    }

    /// By a JMF program, over all the rounds of one run.
    pub fn allocated_bytes(&self) -> Outcome<f64> {
        let mut lines = self.process.0.iter().flat_map(|run| run.err.lines());
        let line = lines.find(|line| line.contains("bytes allocated")).ok_or("the program gave no statistics")?;
        Ok(line.trim_matches(|letter: char| !letter.is_ascii_digit()).parse()?)
    }

    /// For a program whose checksum counts its steps.
    pub fn nanoseconds_a_step(&self) -> f64 {
        self.warm_seconds * 1e9 / self.checksum as f64
    }
}

pub fn measure<const N: usize>(runs: u32, sides: [Invocation; N]) -> Outcome<[Rounds; N]> {
    let all = in_turns(runs, sides, Invocation::run_with_statistics)?;
    let all: Vec<_> = all.into_iter().map(Rounds::parse).collect::<Outcome<_>>()?;
    Ok(all.try_into().map_err(|_| "a side is missing")?)
}

/// Like `measure`, for sides that must compute the same.
pub fn measure_twins<const N: usize>(runs: u32, sides: [Invocation; N]) -> Outcome<[Rounds; N]> {
    let all = measure(runs, sides)?;
    let checksums = all.each_ref().map(|side| side.checksum);
    if checksums.iter().any(|&checksum| checksum != checksums[0]) {
        return Err(format!("the checksums differ: {checksums:?}").into());
    }
    Ok(all)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printing(text: &str) -> Invocation {
        Invocation::new("printf").arg(text)
    }

    #[test]
    fn the_best_round_counts() {
        let [rounds] = measure(2, [printing("7 3000000000\n7 2000000000\n")]).unwrap();
        assert_eq!((rounds.checksum, rounds.warm_seconds, rounds.process.0.len()), (7, 2.0, 2));
    }

    #[test]
    fn checksums_must_agree() {
        assert!(measure(1, [printing("7 1\n8 1\n")]).is_err());
        assert!(measure(1, [printing("")]).is_err());
        assert!(measure_twins(1, [printing("7 1\n"), printing("8 1\n")]).is_err());
    }
}
