//! Most strings are a few bytes long, and a call of the C library for one takes longer than the work.

use core::cmp::Ordering;

const WORD: usize = size_of::<u64>();
/// How far a search goes before it is worth handing over.
const LONGEST_SEARCHED: usize = 4 * WORD;

/// Of at most a word's bytes. Among those of one length it keeps the order, since only bytes that it has are repeated.
#[inline(always)]
fn packed(bytes: &[u8]) -> u64 {
    match (bytes.first_chunk(), bytes.last_chunk(), bytes) {
        (Some(&first), Some(&last), _) => {
            u64::from(u32::from_be_bytes(first)) << 32 | u64::from(u32::from_be_bytes(last))
        }
        (.., []) => 0,
        _ => u32::from_be_bytes([0, bytes[0], bytes[bytes.len() / 2], bytes[bytes.len() - 1]]).into(),
    }
}

#[inline(always)]
pub fn compare(a: &[u8], b: &[u8]) -> Ordering {
    let common = a.len().min(b.len());
    let start = common.min(WORD);
    packed(&a[..start]).cmp(&packed(&b[..start])).then_with(|| match common {
        ..=WORD => a.len().cmp(&b.len()),
        _ => a[WORD..].cmp(&b[WORD..]),
    })
}

#[inline(always)]
pub fn equal(a: &[u8], b: &[u8]) -> bool {
    if a.len() == b.len() && a.len() <= WORD { packed(a) == packed(b) } else { a == b }
}

/// Into the start of `target`.
#[inline(always)]
pub fn copy(source: &[u8], target: &mut [u8]) {
    #[inline(always)]
    fn both_ends<const N: usize>(source: &[u8], target: &mut [u8]) {
        let last = source.len() - N;
        target[..N].copy_from_slice(&source[..N]);
        target[last..][..N].copy_from_slice(&source[last..][..N]);
    }
    let target = &mut target[..source.len()];
    match source.len() {
        0 => {}
        length @ 1..4 => [0, length / 2, length - 1].into_iter().for_each(|at| target[at] = source[at]),
        4..8 => both_ends::<4>(source, target),
        8..=16 => both_ends::<8>(source, target),
        _ => target.copy_from_slice(source),
    }
}

/// Looks only where whole words lie within the first `LONGEST_SEARCHED` bytes, and else says how far that was.
#[inline(always)]
pub fn find(text: &[u8], byte: u8) -> Result<usize, usize> {
    const ONES: u64 = u64::MAX / 0xFF;
    let (words, _) = text[..text.len().min(LONGEST_SEARCHED)].as_chunks::<WORD>();
    for (index, &word) in words.iter().enumerate() {
        let differences = u64::from_le_bytes(word) ^ (ONES * u64::from(byte));
        // A borrow can mark a byte wrongly, but only above one that is zero.
        let zeros = differences.wrapping_sub(ONES) & !differences & ONES << 7;
        if zeros != 0 {
            return Ok(index * WORD + zeros.trailing_zeros() as usize / 8);
        }
    }
    Err(words.len() * WORD)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of each length, with at most one byte that is lower or higher than the rest.
    fn samples() -> Vec<Vec<u8>> {
        let with = |length, odd, byte| (0..length).map(|at| if at == odd { byte } else { 0x80 }).collect();
        (0..20).flat_map(|length| (0..=length).flat_map(move |odd| [0, 0x81].map(|it| with(length, odd, it)))).collect()
    }

    #[test]
    fn comparisons_agree_with_those_of_slices() {
        let all = samples();
        for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
            assert_eq!((compare(a, b), equal(a, b)), (a.cmp(b), a == b), "{a:?} {b:?}");
        }
    }

    #[test]
    fn a_copy_has_every_byte_and_no_more() {
        for source in samples() {
            let mut target = vec![7; source.len() + 1];
            copy(&source, &mut target);
            assert_eq!(target, [&source[..], &[7]].concat());
        }
    }

    #[test]
    fn a_search_finds_the_first_or_says_where_to_go_on() {
        for (text, byte) in samples().iter().flat_map(|text| [0, 0x80, 0x81].map(|byte| (text, byte))) {
            let searched = text.len() / WORD * WORD;
            assert_eq!(find(text, byte), text[..searched].iter().position(|&it| it == byte).ok_or(searched));
        }
    }
}
