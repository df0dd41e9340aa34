//! Markdown tables, and the figures in them.

pub type Row = Vec<String>;

/// The first column holds names, and the others figures.
pub fn markdown(header: &[&str], rows: &[Row]) -> String {
    let header: Row = header.iter().map(|&title| title.to_owned()).collect();
    let width = |column: usize| rows.iter().chain([&header]).map(|row| row[column].chars().count()).fold(3, usize::max);
    let widths: Vec<_> = (0..header.len()).map(width).collect();
    let line = |row: &Row| {
        let figures = row.iter().zip(&widths).skip(1).map(|(cell, &width)| format!(" {cell:>width$} |"));
        format!("| {:<1$} |{2}\n", row[0], widths[0], figures.collect::<String>())
    };
    let mut rule: Row = widths.iter().map(|&width| "-".repeat(width - 1) + ":").collect();
    rule[0] = "-".repeat(widths[0]);
    [&header, &rule].into_iter().chain(rows).map(line).collect()
}

pub fn time(seconds: f64) -> String {
    format!("{:.1$} ms", seconds * 1e3, if seconds < 0.01 { 2 } else { 0 })
}

pub fn size(bytes: f64) -> String {
    match bytes {
        ..1e6 => format!("{:.1} KB", bytes / 1e3),
        ..1e9 => format!("{:.1} MB", bytes / 1e6),
        _ => format!("{:.2} GB", bytes / 1e9),
    }
}

pub fn ratio(quotient: f64) -> String {
    format!("{quotient:.2}")
}

/// Two figures, and the first divided by the second.
pub fn versus(show: fn(f64) -> String, ours: f64, theirs: f64) -> Row {
    vec![show(ours), show(theirs), ratio(ours / theirs)]
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up() {
        let row = vec!["sorting".into(), ratio(geometric_mean(&[0.5, 8.0]))];
        assert_eq!(markdown(&["Name", "x"], &[row]), "| Name    |    x |\n| ------- | ---: |\n| sorting | 2.00 |\n");
    }
}
