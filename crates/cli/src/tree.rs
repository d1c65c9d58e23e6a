//! A scene's tree, as JSON and as lines for people.

use loftsman_core::{Node, Scene};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

/// The nodes below the root. `place_of` gives a leaf's place in the report's list of parts, by the node's index.
pub(super) fn json(scene: &Scene, place_of: &FxHashMap<usize, usize>) -> Value {
    fn below(scene: &Scene, node: &Node, place_of: &FxHashMap<usize, usize>) -> Value {
        let entry = |index: usize| {
            let node = &scene.nodes()[index];
            let mut entry =
                json!({ "name": node.name(), "instance": node.instance_name(), "part": place_of.get(&index) });
            if node.is_hidden() {
                entry["hidden"] = true.into();
            }
            entry["children"] = below(scene, node, place_of);
            entry
        };
        node.children().iter().map(|child| entry(child.index())).collect()
    }
    below(scene, scene.root(), place_of)
}

/// Nodes that place the same thing in one assembly take one line, with their count.
pub(super) fn lines(scene: &Scene) -> Vec<String> {
    let (mut kinds, mut known) = (vec![0; scene.nodes().len()], FxHashMap::default());
    for (index, node) in scene.nodes().iter().enumerate().rev() {
        let (children, next): (Vec<_>, _) =
            (node.children().iter().map(|child| kinds[child.index()]).collect(), known.len());
        kinds[index] = *known.entry((node.name(), node.part(), node.is_hidden(), children)).or_insert(next);
    }
    let mut lines = Vec::new();
    add_lines(scene, &kinds, scene.root(), 1, &mut lines);
    lines
}

fn add_lines(scene: &Scene, kinds: &[usize], parent: &Node, depth: usize, lines: &mut Vec<String>) {
    let mut alike = FxHashMap::<_, Vec<&Node>>::default();
    parent
        .children()
        .iter()
        .for_each(|child| alike.entry(kinds[child.index()]).or_default().push(&scene.nodes()[child.index()]));
    for nodes in parent.children().iter().filter_map(|child| alike.remove(&kinds[child.index()])) {
        let (first, last) = (nodes[0], nodes[nodes.len() - 1]);
        let count = if nodes.len() > 1 { format!(" × {}", nodes.len()) } else { String::new() };
        let uses = match [first, last].map(Node::instance_name) {
            [from, to] if from.is_empty() || to.is_empty() || [from, to] == [first.name(); 2] => String::new(),
            [from, to] if from == to => format!("  ({from})"),
            [from, to] => format!("  ({from}{} {to})", if nodes.len() == 2 { "," } else { " …" }),
        };
        let (indent, hidden) = ("  ".repeat(depth), if first.is_hidden() { ", hidden" } else { "" });
        lines.push(format!("{indent}{}{count}{uses}{hidden}", name_or_none(first.name())));
        add_lines(scene, kinds, first, depth + 1, lines);
    }
}

pub(super) fn name_or_none(name: &str) -> &str {
    if name.is_empty() { "(no name)" } else { name }
}
