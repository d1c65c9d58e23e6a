//! The overlays that are made of lines, and the passes that draw them.

use loftsman_core::Smoothness;

use super::Picture;
use super::image::linear_from_srgb;
use super::recipe::{Entry, Recipe};
use crate::figure::Colour;

/// For each of [`Smoothness::ALL`].
pub(super) const JOIN_COLOURS: [Colour; 4] =
    [[213, 40, 0, 255], [240, 190, 0, 255], [0, 114, 220, 255], [0, 170, 115, 255]];

#[derive(Clone, Copy)]
pub(super) enum Overlay {
    Normals,
    Isocurves,
    FaceBorders,
    /// Where a section meets the faces.
    Cut,
    Joins(Smoothness),
    FreeEdges,
    ControlNet,
    /// The model's own, which are always drawn.
    Curves,
    /// Those of the faces that were skipped, which are too.
    Outlines,
}

impl Overlay {
    /// In the order in which they are drawn.
    pub fn all() -> impl Iterator<Item = Self> {
        let first = [Self::Normals, Self::Isocurves, Self::FaceBorders, Self::Cut].into_iter();
        let joins = Smoothness::ALL.into_iter().rev().map(Self::Joins);
        first.chain(joins).chain([Self::FreeEdges, Self::ControlNet, Self::Curves, Self::Outlines])
    }

    pub fn is_in(self, picture: &Picture) -> bool {
        match self {
            Self::Normals => picture.normal_lines,
            Self::FaceBorders => picture.face_borders,
            Self::Isocurves => picture.isocurves,
            Self::Cut => picture.section.is_some(),
            Self::Joins(_) => picture.joins,
            Self::FreeEdges => picture.free_edges,
            Self::ControlNet => picture.control_net,
            Self::Curves | Self::Outlines => true,
        }
    }

    /// A faint pass for what is hidden, if that is shown, and a full one for what is in front.
    pub fn recipes(self) -> impl Iterator<Item = Recipe> {
        let ([red, green, blue], line_radius, dot_radius, hidden) = match self {
            Self::Normals => ([0.02, 0.42, 0.2], 0.5, 0.5, 0.0),
            Self::Isocurves => ([0.06, 0.1, 0.18], 0.25, 0.25, 0.0),
            Self::FaceBorders | Self::Cut => ([0.012, 0.014, 0.02], 0.4, 0.4, 0.0),
            Self::Joins(kind) => {
                let linear = |channel: usize| linear_from_srgb(f32::from(JOIN_COLOURS[kind as usize][channel]) / 255.0);
                ([0, 1, 2].map(|channel| linear(channel).into()), 1.4, 1.4, 0.0)
            }
            Self::FreeEdges | Self::Outlines => ([1.0, 0.0, 0.0], 1.4, 1.4, 0.22),
            Self::Curves => ([0.03, 0.6, 0.95], 1.3, 1.3, 0.2),
            Self::ControlNet => ([0.95, 0.3, 0.03], 0.6, 3.0, 0.14),
        };
        let passes = [(wgpu::CompareFunction::Less, hidden), (wgpu::CompareFunction::GreaterEqual, 1.0)];
        passes.into_iter().filter(|&(_, opacity)| opacity > 0.0).map(move |(depth, opacity)| Recipe {
            name: "lines",
            shader: loftsman_shaders::LINES,
            vertices: None,
            has_own_table: true,
            entry: Entry::Fragment,
            side: None,
            depth,
            is_solid: false,
            constants: vec![
                ("opacity", opacity),
                ("red", red),
                ("green", green),
                ("blue", blue),
                ("line_radius", line_radius),
                ("dot_radius", dot_radius),
            ],
        })
    }
}
