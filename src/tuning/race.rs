//! Tells which of several variants is fastest on a noisy machine.
//!
//! A race picks a favourite cheaply. Being the best of many, the favourite has probably been lucky, so it proves
//! nothing: only a duel, with runs of its own, says whether and by how much it wins.

use serde::Serialize;

use crate::failure::Outcome;

const MOST_ROUNDS: usize = 9;

/// A smaller gain can come from where the code happens to lie, and is not worth an edit.
pub const LEAST_GAIN: f64 = 1.03;

/// After so many pairs a duel may end, with so many of them left out of the interval at each end. The median then lies
/// within it at every look with a probability above 99%, whatever the distribution: the chances of missing are those of
/// a fair coin, 0.39%, 0.26% and 0.21%.
const LOOKS: [(usize, usize); 3] = [(9, 0), (20, 3), (32, 7)];

/// Runs the variants, which are numbered from 0.
pub trait Track {
    /// In seconds, or `None` if the variant is disqualified.
    fn time(&mut self, variant: usize) -> Outcome<Option<f64>>;
    fn announce(&self, what: &str);
}

#[derive(Clone, Default)]
pub struct Record {
    pub times: Vec<f64>,
    pub is_finalist: bool,
}

impl Record {
    /// The geometric mean of the faster half, because other work on the machine only ever adds time.
    pub fn seconds(&self) -> f64 {
        let faster = &sorted(self.times.iter().map(|time| time.ln()))[..self.times.len().div_ceil(2)];
        (faster.iter().sum::<f64>() / faster.len() as f64).exp()
    }
}

/// The variants take turns, and each round drops those that are behind by more than noise explains.
pub fn race(count: usize, track: &mut impl Track) -> Outcome<Vec<Record>> {
    let mut records = vec![Record { times: Vec::new(), is_finalist: true }; count];
    for round in 1..=MOST_ROUNDS {
        let mut field: Vec<_> = (0..count).filter(|&variant| records[variant].is_finalist).collect();
        if field.len() < 2 {
            break;
        }
        track.announce(&format!("round {round}, with {} left of {count}", field.len()));
        // So that none always follows the same other.
        if round % 2 == 0 {
            field.reverse();
        }
        for &variant in &field {
            match track.time(variant)? {
                Some(time) => records[variant].times.push(time),
                None => records[variant] = Record::default(),
            }
        }
        let best = records.iter().filter(|it| it.is_finalist).map(Record::seconds).fold(f64::INFINITY, f64::min);
        // The first rounds say little about the noise, and so get a wide margin whatever they say.
        let rounds = round as f64;
        let margin =
            (2.5 * spread(records.iter().map(|it| &it.times)) * (2.0 / rounds).sqrt()).max(0.9 / rounds.powf(1.5));
        for record in records.iter_mut().filter(|it| it.is_finalist) {
            record.is_finalist = record.seconds() <= best * margin.exp().max(LEAST_GAIN);
        }
    }
    Ok(records)
}

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Duel {
    /// The median of the holder's time over the challenger's, pair by pair.
    pub speedup: f64,
    /// Holds the true median with a confidence of 99%.
    pub interval: [f64; 2],
    /// How much one variant's time varies from run to run, as a fraction.
    pub noise: f64,
    pub pairs: usize,
    /// Medians.
    pub seconds_before: f64,
    pub seconds_after: f64,
}

impl Duel {
    pub fn is_won(&self) -> bool {
        self.interval[0] > 1.0 && self.speedup >= LEAST_GAIN
    }
}

/// Runs pairs until it is clear whether the challenger wins. `None` if one of the two is disqualified.
pub fn duel(holder: usize, challenger: usize, track: &mut impl Track) -> Outcome<Option<Duel>> {
    let (mut times, mut verdict) = ([Vec::new(), Vec::new()], None);
    for (pairs, left_out) in LOOKS {
        track.announce(&format!("confirming with {pairs} pairs of fresh runs"));
        for pair in times[0].len()..pairs {
            for side in [pair % 2, 1 - pair % 2] {
                let Some(time) = track.time([holder, challenger][side])? else { return Ok(None) };
                times[side].push(time);
            }
        }
        let ratios = sorted(times[0].iter().zip(&times[1]).map(|(before, after)| before / after));
        let duel = verdict.insert(Duel {
            speedup: median(ratios.iter().copied()),
            interval: [ratios[left_out], ratios[pairs - 1 - left_out]],
            noise: spread(times.iter()),
            pairs,
            seconds_before: median(times[0].iter().copied()),
            seconds_after: median(times[1].iter().copied()),
        });
        if duel.is_won() || duel.speedup < 1.0 || duel.interval[1] < LEAST_GAIN {
            break;
        }
    }
    Ok(verdict)
}

/// The standard deviation of the logarithm of a time, from the steps between one run and the next. It is taken from
/// their median, which a few slow runs do not move.
fn spread<'a>(series: impl Iterator<Item = &'a Vec<f64>>) -> f64 {
    const MEDIAN_STEP_OF_A_NORMAL: f64 = 0.954;
    median(series.flat_map(|times| times.windows(2).map(|pair| (pair[1] / pair[0]).ln().abs())))
        / MEDIAN_STEP_OF_A_NORMAL
}

fn median(numbers: impl Iterator<Item = f64>) -> f64 {
    match sorted(numbers) {
        none if none.is_empty() => 0.0,
        all => all[(all.len() - 1) / 2].midpoint(all[all.len() / 2]),
    }
}

fn sorted(numbers: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut numbers: Vec<_> = numbers.collect();
    numbers.sort_by(f64::total_cmp);
    numbers
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Adds up to 20% to each run, and doubles one in ten.
    struct NoisyMachine {
        seconds: Vec<f64>,
        random: fastrand::Rng,
    }

    impl Track for NoisyMachine {
        fn time(&mut self, variant: usize) -> Outcome<Option<f64>> {
            let spike = if self.random.f64() < 0.1 { 2.0 } else { 1.0 };
            Ok(Some(self.seconds[variant] * (1.0 + 0.2 * self.random.f64()) * spike))
        }

        fn announce(&self, _: &str) {}
    }

    /// For each of a thousand seeds, the variant that beats the first, and the records of the race.
    fn winners(seconds: &[f64]) -> impl Iterator<Item = (Option<usize>, Vec<Record>)> {
        (0..1000).map(|seed| {
            let mut machine = NoisyMachine { seconds: seconds.to_vec(), random: fastrand::Rng::with_seed(seed) };
            let records = race(seconds.len(), &mut machine).unwrap();
            let finalists = (0..seconds.len()).filter(|&variant| records[variant].is_finalist);
            let favourite = finalists.min_by(|&a, &b| records[a].seconds().total_cmp(&records[b].seconds())).unwrap();
            (duel(0, favourite, &mut machine).unwrap().unwrap().is_won().then_some(favourite), records)
        })
    }

    #[test]
    fn luck_does_not_win() {
        assert!(winners(&[1.0; 12]).filter(|(winner, _)| winner.is_some()).count() <= 10);
    }

    #[test]
    fn the_fastest_wins_and_a_clear_loser_runs_at_most_twice() {
        let seconds = [1.0, 1.05, 0.85, 0.7, 8.0, 0.95];
        assert!(winners(&seconds).filter(|(winner, _)| *winner == Some(3)).count() >= 950);
        assert!(winners(&seconds).all(|(_, records)| records[4].times.len() <= 2));
    }
}
