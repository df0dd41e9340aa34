//! The XML report that CI services read.

use jmf_diagnostics::printable;

use super::{Case, Suite};

pub fn junit(suites: &[Suite]) -> String {
    let all = totals(suites.iter().flat_map(|suite| &suite.cases));
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {all}>\n");
    for Suite { file, cases } in suites {
        let file = escaped(file);
        xml += &format!("  <testsuite name=\"{file}\" {}>\n", totals(cases.iter()));
        xml.extend(cases.iter().map(|case| test_case(&file, case)));
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

fn totals<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> String {
    let failures = cases.clone().filter(|case| case.problem.is_some()).count();
    let time = cases.clone().map(|case| case.time).sum::<std::time::Duration>().as_secs_f64();
    format!("tests=\"{}\" failures=\"{failures}\" errors=\"0\" time=\"{time:.3}\"", cases.count())
}

fn test_case(file: &str, case: &Case) -> String {
    let (name, line, time) = (escaped(&case.name), case.line, case.time.as_secs_f64());
    let mut xml = format!(
        "    <testcase name=\"{name}\" classname=\"{file}\" file=\"{file}\" line=\"{line}\" time=\"{time:.3}\">\n"
    );
    if let Some(problem) = &case.problem {
        let place = problem.place.as_ref().map(|(place, _)| format!("{place}\n")).unwrap_or_default();
        let (message, text) = (escaped(&problem.message), escaped(&(place + &problem.details)));
        xml += &format!("      <failure message=\"{message}\">{text}</failure>\n");
    }
    if !case.out.is_empty() {
        xml += &format!("      <system-out>{}</system-out>\n", escaped(&case.out));
    }
    xml + "    </testcase>\n"
}

/// XML has no way to write most control characters, nor U+FFFE and U+FFFF.
fn escaped(text: &str) -> String {
    let text = text.lines().map(printable).collect::<Vec<_>>().join("\n").replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
