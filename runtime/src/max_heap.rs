//! The variable `JMF_MAX_HEAP`, which executables and the interpreter both heed.

pub const NOT_A_SIZE: &str = "JMF_MAX_HEAP must be a size, such as 512M or 2G";

pub fn parse_size(text: &str) -> Option<usize> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().trim_end_matches('B') {
        "" => 0,
        "K" => 10,
        "M" => 20,
        "G" => 30,
        _ => return None,
    };
    digits.parse::<usize>().ok()?.checked_mul(1 << shift).filter(|&size| size > 0)
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_have_optional_units() {
        assert_eq!(["4096", "64k", "512M", "2GB"].map(parse_size), [4096, 64 << 10, 512 << 20, 2 << 30].map(Some));
        assert_eq!(["", "M", "0", "1.5G", "-1", "99999999999G"].map(parse_size), [None; 6]);
    }
}
