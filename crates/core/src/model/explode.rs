//! An assembly with its instances moved apart.

use std::borrow::Cow;
use std::sync::Arc;

use loftsman_space::Bounds;

use super::{Model, Part};
use crate::cached::Cached;

impl Model {
    /// Each instance moves away from the middle of the model by `factor` times as far as it is from there.
    pub fn exploded(&self, factor: f64) -> Cow<'_, Self> {
        if factor == 0.0 {
            return Cow::Borrowed(self);
        }
        let (centre, boxes) =
            (self.bounds().centre(), self.parts.iter().map(Part::own_bounds).collect::<Vec<Bounds>>());
        let mut model = Self { faces: Cached::default(), bounds: Cached::default(), ..self.clone() };
        let instances = self.scene.instances().iter().enumerate();
        for (index, instance) in instances.filter(|(_, instance)| !boxes[instance.part.index()].is_empty()) {
            let away = instance.place(boxes[instance.part.index()].centre()) - centre;
            Arc::make_mut(&mut model.scene).shift_instance(index, away * factor);
        }
        Cow::Owned(model)
    }

    /// Whether it has a body with faces, as a CAD file does.
    pub fn is_cad(&self) -> bool {
        self.parts.iter().any(|part| part.origin != super::Origin::Patches && !part.faces.is_empty())
    }
}
