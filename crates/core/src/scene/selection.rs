//! Picks instances by name, and makes the scene that has only those.

use super::{Instance, Node, NodeId, PartId, Scene};

/// Which instances of a model to keep, for [`Model::select`](crate::Model::select).
///
/// A name is that of a part, an assembly or one use of either, and stands for all below it. `*` matches any text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Selection {
    /// Only these are kept, unless there are none.
    pub only: Vec<String>,
    /// These are left out, even from among the others.
    pub hide: Vec<String>,
}

fn matches(pattern: &str, name: &str) -> bool {
    let mut pieces = pattern.split('*');
    let Some(rest) = pieces.next().and_then(|first| name.strip_prefix(first)) else { return false };
    let Some(last) = pieces.next_back() else { return rest.is_empty() };
    pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1)).is_some_and(|rest| rest.ends_with(last))
}

impl Node {
    pub(crate) fn is_called(&self, pattern: &str) -> bool {
        [&self.name, &self.instance_name].iter().any(|name| !name.is_empty() && matches(pattern, name))
    }
}

impl Scene {
    /// For each instance, whether its node or one above that is marked.
    pub(crate) fn below(&self, is_marked: impl Fn(&Node) -> bool) -> Vec<bool> {
        let mut marks = vec![false; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            if marks[index] || is_marked(node) {
                marks[index] = true;
                node.children.iter().for_each(|child| marks[child.index()] = true);
            }
        }
        self.instances.iter().map(|instance| marks[instance.node.index()]).collect()
    }

    /// The scene of just some instances, and for each of `part_count` parts whether it still has one.
    pub(crate) fn retain(&self, is_kept: &[bool], part_count: usize) -> (Self, Vec<bool>) {
        let kept = || self.instances.iter().zip(is_kept).filter(|(_, is_kept)| **is_kept).map(|(instance, _)| instance);
        let (mut has_leaf, mut is_used) = (vec![false; self.nodes.len()], vec![false; part_count]);
        kept().for_each(|instance| (has_leaf[instance.node.index()], is_used[instance.part.index()]) = (true, true));
        for (index, node) in self.nodes.iter().enumerate().rev() {
            has_leaf[index] |= node.children.iter().any(|child| has_leaf[child.index()]);
        }
        let mut scene = Self { unit: self.unit, up: self.up, ..Self::default() };
        let mut ids: Vec<NodeId> = vec![Self::ROOT; self.nodes.len()];
        for (parent, node) in self.nodes.iter().enumerate() {
            for child in node.children.iter().map(|child| child.index()).filter(|&child| has_leaf[child]) {
                ids[child] = scene.add_node(ids[parent], Node { children: Vec::new(), ..self.nodes[child].clone() });
            }
        }
        let (parts, places) = (places_among(&is_used), places_among(is_kept));
        for instance in kept() {
            let (node, part) = (ids[instance.node.index()], PartId(parts[instance.part.index()] as u32));
            scene.add_instance(Instance { node, part, ..*instance });
        }
        for run in self.runs.iter().filter(|run| is_kept[run.instance]) {
            scene.number_faces(places[run.instance], run.faces.clone());
        }
        (scene, is_used)
    }
}

/// For each, how many before it are kept.
fn places_among(is_kept: &[bool]) -> Vec<usize> {
    is_kept.iter().scan(0, |count, &is_kept| Some(std::mem::replace(count, *count + usize::from(is_kept)))).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_star_matches_any_text_once() {
        let right = [("a", "a"), ("*", "a"), ("a*", "a"), ("*b", "ab"), ("a*c*e", "abcde"), ("a**", "ab")];
        let wrong = [("a", "ab"), ("b", "ab"), ("a*a", "a"), ("*b*b", "ab"), ("a*c", "abcd"), ("A", "a")];
        assert!(right.iter().all(|(pattern, name)| super::matches(pattern, name)));
        assert!(!wrong.iter().any(|(pattern, name)| super::matches(pattern, name)));
    }
}
