//! Reads the Graphviz text that the kernel's walker writes.

use std::collections::HashMap;

use layout::gv::DotParser;
use layout::gv::parser::ast::{AttributeList, Stmt};

use crate::failure::{Failure, Outcome};

#[derive(Default)]
pub struct Graph {
    pub boxes: Vec<ClassBox>,
    pub edges: Vec<Edge>,
}

pub struct ClassBox {
    pub name: String,
    /// The lines of attributes, and those of operations.
    pub compartments: Vec<Vec<String>>,
}

/// `upper` and `lower` index the boxes.
pub struct Edge {
    pub upper: usize,
    pub lower: usize,
    pub relation: Relation,
}

pub enum Relation {
    Superclass,
    Metaclass,
    /// The upper class has an attribute of this name, whose type is the lower class.
    Attribute(String),
}

impl Graph {
    /// Each box's place from the top. Where edges form a cycle, attributes are the ones that point upwards.
    pub fn ranks(&self) -> Vec<usize> {
        let mut ranks = vec![None; self.boxes.len()];
        for rank in 0..self.boxes.len() {
            let mut waiting_for = vec![[0, 0]; self.boxes.len()];
            for edge in self.edges.iter().filter(|edge| ranks[edge.upper].is_none()) {
                waiting_for[edge.lower][usize::from(matches!(edge.relation, Relation::Attribute(_)))] += 1;
            }
            let unranked = (0..self.boxes.len()).filter(|&index| ranks[index].is_none());
            if let Some(next) = unranked.min_by_key(|&index| waiting_for[index]) {
                ranks[next] = Some(rank);
            }
        }
        ranks.into_iter().flatten().collect()
    }
}

pub fn parse(dot: &str) -> Outcome<Graph> {
    let unreadable = |why: &str| Failure::Bug(format!("cannot read the diagram back: {why}"));
    let statements = DotParser::new(dot).process().map_err(|why| unreadable(&why))?.list.list;
    let (mut graph, mut indexes) = (Graph::default(), HashMap::new());
    for statement in &statements {
        match statement {
            Stmt::Node(node) => {
                indexes.insert(&node.id.name, graph.boxes.len());
                graph.boxes.push(class_box(attribute(&node.list, "label")));
            }
            Stmt::Edge(edge) => {
                let index = |name| indexes.get(name).copied().ok_or_else(|| unreadable("an edge has no box"));
                for (end, _) in &edge.to {
                    let (upper, lower) = (index(&edge.from.name)?, index(&end.name)?);
                    graph.edges.push(Edge { upper, lower, relation: relation(&edge.list) });
                }
            }
            Stmt::Attribute(_) | Stmt::SubGraph(_) => {}
        }
    }
    Ok(graph)
}

fn attribute<'a>(attributes: &'a AttributeList, wanted: &str) -> &'a str {
    attributes.list.iter().find(|(name, _)| name == wanted).map_or("", |(_, value)| value)
}

fn class_box(label: &str) -> ClassBox {
    let mut parts = label.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(label).split('|');
    let name = parts.next().unwrap_or_default().to_owned();
    ClassBox { name, compartments: parts.map(|part| part.lines().map(str::to_owned).collect()).collect() }
}

fn relation(attributes: &AttributeList) -> Relation {
    match (attribute(attributes, "style"), attribute(attributes, "dir")) {
        ("dashed", _) => Relation::Metaclass,
        (_, "back") => Relation::Superclass,
        _ => Relation::Attribute(attribute(attributes, "label").to_owned()),
    }
}
