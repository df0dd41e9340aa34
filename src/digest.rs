//! Short stand-ins for long values, for telling whether they have changed.

use std::hash::Hash;

pub fn digest(value: impl Hash) -> u128 {
    let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
    value.hash(&mut hasher);
    hasher.digest128()
}
