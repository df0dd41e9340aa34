//! Draws a class diagram. `layout-rs` places the boxes and routes the edges; its own renderer knows no UML.

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::shapes::{Arrow, Element, LineEndKind, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::graph::{ClassBox, Graph, Relation};
use crate::failure::{Failure, Outcome};
use crate::svg::{Area, FAINT_INK, FONT_SIZE, INK, LINE_HEIGHT, Picture, Tone, text_width};

/// Placing takes more than quadratic time, and a larger picture could not be read anyway.
const MOST_BOXES: usize = 200;
const MOST_SEGMENTS: usize = 1000;
/// Beyond this, looking for fewer crossings takes seconds.
const MOST_UNTANGLED_SEGMENTS: usize = 250;
const PADDING: f64 = 8.0;
const TITLE_FILL: &str = "#dbe9f6";
const METACLASS_INK: &str = "#c2410c";
const SUPERCLASS: &str = "superclass";
const METACLASS: &str = "metaclass";
const ATTRIBUTE: &str = "attribute";

pub fn draw(graph: &Graph) -> Outcome<String> {
    let mut canvas = Canvas::default();
    if graph.boxes.is_empty() {
        return Ok(canvas.picture.finish());
    }
    let may_fit = graph.boxes.len() <= MOST_BOXES && graph.edges.len() <= MOST_SEGMENTS;
    let Some(segments) = may_fit.then(|| segments(graph)).filter(|&segments| segments <= MOST_SEGMENTS) else {
        let advice = "this diagram is too large for a picture; write it as text, and draw that with Graphviz";
        return Err(Failure::Environment(advice.into()));
    };
    let mut placed = unplaced(graph);
    placed.do_it(false, segments > MOST_UNTANGLED_SEGMENTS, false, &mut canvas);
    for (class, handle) in graph.boxes.iter().zip(placed.iter_nodes()) {
        canvas.class_box(class, placed.pos(handle).bbox(false).0);
    }
    canvas.edge_labels();
    canvas.legend();
    Ok(canvas.picture.finish())
}

fn unplaced(graph: &Graph) -> VisualGraph {
    let mut visual = VisualGraph::new(Orientation::TopToBottom);
    visual.dag.set_validate(false);
    let element = |class| Element::create(ShapeKind::new_box(""), look(), Orientation::TopToBottom, size_of(class));
    let handles: Vec<_> = graph.boxes.iter().map(|class| visual.add_node(element(class))).collect();
    // For each new edge, layout-rs walks every path that leaves its end. In this order there are none yet.
    let ranks = graph.ranks();
    let mut edges: Vec<_> = graph.edges.iter().collect();
    edges.sort_by_key(|edge| ranks[edge.upper].max(ranks[edge.lower]));
    for edge in edges {
        let (arrow, upper, lower) = (arrow(&edge.relation), handles[edge.upper], handles[edge.lower]);
        if ranks[edge.upper] <= ranks[edge.lower] {
            visual.add_edge(arrow, upper, lower);
        } else {
            visual.add_edge(arrow.reverse(), lower, upper);
        }
    }
    visual
}

/// An edge has one segment for each row that it descends.
fn segments(graph: &Graph) -> usize {
    let mut visual = unplaced(graph);
    visual.to_valid_dag();
    visual.split_text_edges();
    visual.dag.recompute_node_ranks();
    let dag = &visual.dag;
    dag.iter().flat_map(|from| dag.successors(from).iter().map(move |&to| dag.level(to) - dag.level(from))).sum()
}

fn look() -> StyleAttr {
    StyleAttr { font_size: FONT_SIZE as usize, ..StyleAttr::simple() }
}

fn arrow(relation: &Relation) -> Arrow {
    let upwards = (LineEndKind::Arrow, LineEndKind::None);
    let (kind, text, (start, end)) = match relation {
        Relation::Superclass => (SUPERCLASS, "", upwards),
        Relation::Metaclass => (METACLASS, "", upwards),
        Relation::Attribute(name) => (ATTRIBUTE, name.as_str(), (LineEndKind::None, LineEndKind::Arrow)),
    };
    Arrow {
        properties: Some(kind.into()),
        ..Arrow::new(start, end, LineStyleKind::Normal, text, &look(), &None, &None)
    }
}

fn compartment_height(lines: usize) -> f64 {
    lines as f64 * LINE_HEIGHT + PADDING
}

fn size_of(class: &ClassBox) -> Point {
    let lines = class.compartments.iter().flatten().chain([&class.name]);
    let width = lines.map(|line| text_width(line)).fold(48.0, f64::max);
    let height: f64 = class.compartments.iter().map(|lines| compartment_height(lines.len())).sum();
    Point::new(width + 2.0 * PADDING, height + compartment_height(1))
}

#[derive(Default)]
struct Canvas {
    picture: Picture,
    /// Held back, so that no edge crosses them out.
    labels: Vec<(Point, String)>,
}

impl Canvas {
    fn class_box(&mut self, class: &ClassBox, Point { x, mut y }: Point) {
        let width = size_of(class).x;
        let height = compartment_height(1);
        self.picture.rectangle(Area { x, y, width, height }, TITLE_FILL, INK);
        self.picture.text(x + (width - text_width(&class.name)) / 2.0, y + height / 2.0, &class.name, Tone::Strong);
        y += height;
        for lines in &class.compartments {
            let height = compartment_height(lines.len());
            self.picture.rectangle(Area { x, y, width, height }, "white", INK);
            for (index, line) in lines.iter().enumerate() {
                self.picture.text(
                    x + PADDING,
                    y + PADDING / 2.0 + (index as f64 + 0.5) * LINE_HEIGHT,
                    line,
                    Tone::Plain,
                );
            }
            y += height;
        }
    }

    /// `points` are those of `Picture::curve`, and the head is at the first.
    fn edge(&mut self, points: &[Point], kind: &str) {
        let (stroke, fill) = match kind {
            SUPERCLASS => (INK, "white"),
            METACLASS => (METACLASS_INK, METACLASS_INK),
            _ => (FAINT_INK, FAINT_INK),
        };
        self.picture.curve(
            &points.iter().map(|point| (point.x, point.y)).collect::<Vec<_>>(),
            stroke,
            kind == METACLASS,
        );
        let Some(&tip) = points.first() else { return };
        let Some(behind) = points.iter().find(|point| point.distance_to(tip) > 1.0) else { return };
        let back = behind.sub(tip).scale(12.0 / behind.distance_to(tip));
        let corners = [Point::zero(), back.rotate(0.45), back.rotate(-0.45)];
        self.picture.polygon(&corners.map(|corner| (tip.x + corner.x, tip.y + corner.y)), fill, stroke);
    }

    fn edge_labels(&mut self) {
        for (centre, text) in &self.labels {
            let width = text_width(text);
            let area = Area { x: centre.x - width / 2.0, y: centre.y - LINE_HEIGHT / 2.0, width, height: LINE_HEIGHT };
            self.picture.rectangle(area, "white", "none");
            self.picture.text(area.x, centre.y, text, Tone::Faint);
        }
    }

    fn legend(&mut self) {
        let y = self.picture.bottom() + 2.0 * LINE_HEIGHT;
        for (index, kind) in [SUPERCLASS, METACLASS, ATTRIBUTE].into_iter().enumerate() {
            let x = index as f64 * 160.0;
            self.edge(&[45.0, 30.0, 15.0, 0.0].map(|along| Point::new(x + along, y)), kind);
            self.picture.text(x + 54.0, y, kind, Tone::Faint);
        }
    }
}

/// Takes the edges and their labels. The boxes are drawn afterwards, on top of them.
impl RenderBackend for Canvas {
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        (has_head_at_start, _): (bool, bool),
        _: &StyleAttr,
        kind: Option<String>,
        _: &str,
    ) {
        // The start comes before its handle, and every later point after its own.
        let Some((&(start, handle), rest)) = path.split_first() else { return };
        let mut points = vec![start, handle];
        for &(handle, point) in rest {
            points.extend([handle, point, point.add(point.sub(handle))]);
        }
        points.pop();
        if !has_head_at_start {
            points.reverse();
        }
        self.edge(&points, kind.as_deref().unwrap_or(ATTRIBUTE));
    }

    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        if !text.is_empty() {
            self.labels.push((centre, text.into()));
        }
    }

    fn draw_rect(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {}

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
