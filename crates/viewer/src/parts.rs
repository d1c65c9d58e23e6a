//! The assembly's tree as the viewer has it: what is hidden, unfolded, sought and chosen.

use std::ops::Range;
use std::sync::Arc;

use loftsman_core::{NodeId, Scene};

/// A line of the tree as it is listed.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Row {
    pub node: NodeId,
    pub depth: usize,
}

pub(super) struct Parts {
    /// For each instance.
    pub hidden: Arc<Vec<bool>>,
    pub chosen: Option<NodeId>,
    /// Whether the list has yet to scroll to that.
    pub is_due_to_show: bool,
    pub search: String,
    /// These have an entry for each node.
    pub is_unfolded: Vec<bool>,
    parents: Vec<NodeId>,
    instances: Vec<Range<usize>>,
}

impl Parts {
    /// Unfolded down to the first choice that there is.
    pub fn of(scene: &Scene) -> Self {
        let count = scene.nodes().len();
        let (mut parents, mut instances) = (vec![Scene::ROOT; count], vec![0..0; count]);
        scene.instances().iter().zip(0..).for_each(|(at, index)| instances[at.node().index()] = index..index + 1);
        let mut waiting = vec![Scene::ROOT];
        while let Some(parent) = waiting.pop() {
            let children = scene.nodes()[parent.index()].children();
            children.iter().for_each(|child| parents[child.index()] = parent);
            waiting.extend(children);
        }
        for (index, node) in scene.nodes().iter().enumerate().rev() {
            let below =
                node.children().iter().map(|child| instances[child.index()].clone()).filter(|run| !run.is_empty());
            instances[index] =
                below.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(instances[index].clone());
        }
        let mut is_unfolded = vec![false; count];
        let only_child =
            |node: &NodeId| Some(scene.nodes()[node.index()].children()).filter(|all| all.len() == 1).map(|all| all[0]);
        std::iter::successors(Some(Scene::ROOT), only_child).for_each(|node| is_unfolded[node.index()] = true);
        let hidden = Arc::new(vec![false; scene.instances().len()]);
        Self { hidden, chosen: None, is_due_to_show: false, search: String::new(), is_unfolded, parents, instances }
    }

    pub fn instances_of(&self, node: NodeId) -> Range<usize> {
        self.instances[node.index()].clone()
    }

    /// While something is sought, every node whose name holds that, in any letter case.
    pub fn rows(&self, scene: &Scene) -> Vec<Row> {
        let (sought, mut rows) = (self.search.trim().to_lowercase(), Vec::new());
        let mut pending = vec![Row { node: Scene::ROOT, depth: 0 }];
        while let Some(row) = pending.pop() {
            let node = &scene.nodes()[row.node.index()];
            if sought.is_empty() {
                rows.extend(row.depth.checked_sub(1).map(|depth| Row { depth, ..row }));
            } else if [node.name(), node.instance_name()].iter().any(|name| name.to_lowercase().contains(&sought)) {
                rows.push(Row { depth: 0, ..row });
            }
            if self.is_unfolded[row.node.index()] || !sought.is_empty() {
                pending.extend(node.children().iter().rev().map(|&node| Row { node, depth: row.depth + 1 }));
            }
        }
        rows
    }

    /// Chooses a node from outside the list, and unfolds what is above it.
    pub fn reveal(&mut self, node: Option<NodeId>) {
        (self.chosen, self.is_due_to_show) = (node, node.is_some());
        let mut above = node.unwrap_or(Scene::ROOT);
        while above != Scene::ROOT {
            above = self.parents[above.index()];
            self.is_unfolded[above.index()] = true;
        }
    }

    pub fn shows(&self, node: NodeId) -> bool {
        self.hidden[self.instances_of(node)].contains(&false)
    }

    pub fn set_shown(&mut self, node: NodeId, is_shown: bool) {
        let instances = self.instances_of(node);
        Arc::make_mut(&mut self.hidden)[instances].fill(!is_shown);
    }

    pub fn isolate(&mut self, nodes: impl IntoIterator<Item = NodeId>) {
        self.set_shown(Scene::ROOT, false);
        nodes.into_iter().for_each(|node| self.set_shown(node, true));
    }
}
