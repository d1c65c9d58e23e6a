//! A model and its mesh in the form that the GPU takes. Making it needs no device, so any thread can.

use std::sync::Arc;

use loftsman_core::{Mesh, Model};

use super::base::Base;
use super::lines::{self, Lines};
use super::placement::Placement;
use super::shadows::Shadows;
use super::splines::{Slot, Splines, clearness};
use super::surface::{self, Batch};
use super::visible::Visible;
use super::{Picture, copies};

pub struct DrawData {
    pub(super) placement: Placement,
    pub(super) shadows: Arc<Shadows>,
    pub(super) batches: Vec<Batch>,
    /// If the mesh is to be refined on the GPU. The batches are then for the copies that need no refining, and for an
    /// adapter that cannot hold it.
    pub(super) base: Option<Base>,
    pub(super) has_wireframe: bool,
    pub(super) has_clear_faces: bool,
    /// Whether any body has more than one.
    pub(super) has_copies: bool,
    pub(super) copies: Vec<copies::Record>,
    pub(super) splines: Splines,
    pub(super) lines: Vec<Lines>,
    /// How far along a ray the surface may be from the mesh: at an outline, the half chord of the error.
    pub(super) reach: f32,
}

impl DrawData {
    /// A scene can show any shading, but only the overlays of this `picture`.
    pub fn new(
        model: &Model,
        mesh: &Mesh,
        visible: &Visible,
        picture: &Picture,
        net: &[usize],
        shadows: Arc<Shadows>,
    ) -> Self {
        let placement = Placement::new(model);
        let error = (mesh.error_bound() / placement.radius).clamp(1e-6, 1.0);
        let mut copies = copies::table(model, visible, placement);
        let base = Base::new(model, mesh, visible, placement, &mut copies);
        let mut slots = Slot::of_bodies(model, mesh, visible);
        slots.extend(base.iter().flat_map(|base| &base.edges).map(Slot::of));
        Self {
            placement,
            shadows,
            batches: surface::batches(model, mesh, visible, placement, picture.wireframe),
            has_wireframe: picture.wireframe,
            has_clear_faces: slots.iter().any(|slot| clearness(slot.colour) > 0),
            has_copies: visible.bodies.iter().any(|body| body.instances.len() > 1),
            splines: Splines::new(model.scene(), &slots, placement),
            copies,
            base,
            lines: lines::of(model, mesh, visible, picture, net, placement),
            reach: (2.0 * error.sqrt()) as f32,
        }
    }

    /// Says which faces cannot be shaded exactly, if any.
    pub fn inexact(&self) -> Option<String> {
        self.splines.warning.clone()
    }
}
