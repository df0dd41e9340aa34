//! Builds SVG pictures whose text is set in a fixed-width font, so that its extent is known without measuring.

use jmf_diagnostics::printable;

pub const FONT_SIZE: f64 = 13.0;
pub const LINE_HEIGHT: f64 = 18.0;
pub const INK: &str = "#1f2933";
pub const FAINT_INK: &str = "#66727f";
const MARGIN: f64 = 20.0;

#[derive(Clone, Copy)]
pub struct Area {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

#[derive(Clone, Copy)]
pub enum Tone {
    Plain,
    Strong,
    Faint,
}

#[derive(Default)]
pub struct Picture {
    elements: String,
    right: f64,
    bottom: f64,
}

pub fn text_width(text: &str) -> f64 {
    cells(text) as f64 * FONT_SIZE * 0.61
}

/// How many places a text takes in a fixed-width font.
pub fn cells(text: &str) -> usize {
    // From here on, most scripts and symbols take two cells.
    const FIRST_WIDE: char = '\u{2E80}';
    printable(text).chars().map(|letter| if letter < FIRST_WIDE { 1 } else { 2 }).sum()
}

impl Picture {
    pub fn rectangle(&mut self, Area { x, y, width, height }: Area, fill: &str, stroke: &str) {
        self.reach(x + width, y + height);
        self.elements += &format!(
            "<rect x='{x:.1}' y='{y:.1}' width='{width:.1}' height='{height:.1}' fill='{fill}' stroke='{stroke}'/>\n"
        );
    }

    /// `middle` is halfway up the line of text.
    pub fn text(&mut self, x: f64, middle: f64, text: &str, tone: Tone) {
        self.reach(x + text_width(text), middle + LINE_HEIGHT / 2.0);
        let (fill, weight) = match tone {
            Tone::Plain => (INK, "normal"),
            Tone::Strong => (INK, "bold"),
            Tone::Faint => (FAINT_INK, "normal"),
        };
        let (y, text) = (middle + FONT_SIZE * 0.35, escaped(text));
        self.elements += &format!("<text x='{x:.1}' y='{y:.1}' fill='{fill}' font-weight='{weight}'>{text}</text>\n");
    }

    /// Cubic Bézier segments: a start, and then three points for each.
    pub fn curve(&mut self, points: &[(f64, f64)], stroke: &str, is_dashed: bool) {
        let Some((start, rest)) = points.split_first() else { return };
        let (start, rest) = (self.coordinates(&[*start]), self.coordinates(rest));
        let dashes = if is_dashed { " stroke-dasharray='6 4'" } else { "" };
        self.elements +=
            &format!("<path d='M{start} C{rest}' fill='none' stroke='{stroke}' stroke-width='1.4'{dashes}/>\n");
    }

    pub fn polygon(&mut self, points: &[(f64, f64)], fill: &str, stroke: &str) {
        let points = self.coordinates(points);
        self.elements += &format!("<polygon points='{points}' fill='{fill}' stroke='{stroke}' stroke-width='1.4'/>\n");
    }

    pub fn bottom(&self) -> f64 {
        self.bottom
    }

    pub fn finish(self) -> String {
        let (width, height) = ((self.right + 2.0 * MARGIN).ceil(), (self.bottom + 2.0 * MARGIN).ceil());
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}' \
             font-family='DejaVu Sans Mono, Menlo, Consolas, monospace' font-size='{FONT_SIZE}'>\n\
             <rect width='100%' height='100%' fill='white'/>\n\
             <g transform='translate({MARGIN} {MARGIN})'>\n{}</g>\n</svg>\n",
            self.elements
        )
    }

    fn coordinates(&mut self, points: &[(f64, f64)]) -> String {
        points.iter().for_each(|&(x, y)| self.reach(x, y));
        points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
    }

    fn reach(&mut self, x: f64, y: f64) {
        (self.right, self.bottom) = (self.right.max(x), self.bottom.max(y));
    }
}

/// XML has no way to write control characters or the two that end the basic plane.
fn escaped(text: &str) -> String {
    let text = printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
