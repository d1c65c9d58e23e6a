//! The tree of a model or a mesh, as the fields of the Python classes.

use std::sync::Arc;

use loftsman::{Colour, Instance, Node, Unit};
use pyo3::prelude::*;

use crate::arrays;

pub type Rgba = (f64, f64, f64, f64);
type Matrix = [[f64; 4]; 4];

/// The name, the instance's name, the transform, the colour, whether it is hidden, the children and the part.
type NodeFields = (String, String, Matrix, Option<Rgba>, bool, Vec<usize>, Option<usize>);

/// Each from 0 to 1.
pub fn rgba(colour: Option<Colour>) -> Option<Rgba> {
    let colour = colour?;
    let [red, green, blue] = colour.rgb.map(|byte| f64::from(byte) / 255.0);
    Some((red, green, blue, colour.alpha.into()))
}

/// It is the model's, which a mesh shares.
#[pyclass(frozen, module = "loftsman._core")]
pub struct Scene(pub Arc<loftsman::Model>);

#[pymethods]
impl Scene {
    fn unit(&self) -> Option<&'static str> {
        self.0.scene().unit().map(Unit::symbol)
    }

    fn up(&self) -> (f64, f64, f64) {
        self.0.scene().up().into()
    }

    fn instance_count(&self) -> usize {
        self.0.scene().instances().len()
    }

    fn nodes(&self) -> Vec<NodeFields> {
        let fields = |node: &Node| {
            let (children, part) =
                (node.children().iter().map(|id| id.index()).collect(), node.part().map(|id| id.index()));
            let (name, instance_name) = (node.name().into(), node.instance_name().into());
            (name, instance_name, arrays::rows(node.transform()), rgba(node.colour()), node.is_hidden(), children, part)
        };
        self.0.scene().nodes().iter().map(fields).collect()
    }

    /// The node, the part, the transform and the colour of each.
    fn instances(&self) -> Vec<(usize, usize, Matrix, Option<Rgba>)> {
        let fields =
            |at: &Instance| (at.node().index(), at.part().index(), arrays::rows(at.transform()), rgba(at.colour()));
        self.0.scene().instances().iter().map(fields).collect()
    }
}
