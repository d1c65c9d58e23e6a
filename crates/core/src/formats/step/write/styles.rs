//! Colours, and what is invisible (ISO 10303-46).

use rustc_hash::FxHashMap;

use super::entities::{Entities, Id, entity, list};
use super::topology::Item;
use crate::formats::write::Real;
use crate::model::exchange::Appearance;
use crate::scene::Colour;

#[derive(Default)]
pub(super) struct Styles {
    /// The surface style of each colour.
    usages: FxHashMap<([u8; 3], u32), Id>,
    /// The styled items that are in no representation yet.
    pending: Vec<Id>,
    invisible: Vec<Id>,
}

impl Styles {
    /// For a body and its faces, wherever it is placed.
    pub fn add(&mut self, entities: &mut Entities, item: &Item, appearance: Appearance) {
        let whole = (appearance != Appearance::default()).then(|| self.add_whole(entities, item.id, appearance, None));
        for &(face, colour) in &item.painted {
            let style = self.assignment(entities, Some(colour), None);
            self.pending.push(match whole {
                Some(whole) => entity!(entities, "OVER_RIDING_STYLED_ITEM('',({style}),{face},{whole})"),
                None => entity!(entities, "STYLED_ITEM('',({style}),{face})"),
            });
        }
    }

    /// For a body, and if there is a `context`, only in the use that has that representation.
    pub fn add_whole(&mut self, entities: &mut Entities, body: Id, appearance: Appearance, context: Option<Id>) -> Id {
        let style = self.assignment(entities, appearance.colour, context);
        let styled = entity!(entities, "STYLED_ITEM('',({style}),{body})");
        self.pending.push(styled);
        self.invisible.extend(appearance.is_hidden.then_some(styled));
        styled
    }

    /// Gathers the styles that were added since the last call, for items in this context.
    pub fn present(&mut self, entities: &mut Entities, context: Id) {
        let (styled, invisible) = (std::mem::take(&mut self.pending), std::mem::take(&mut self.invisible));
        if !styled.is_empty() {
            entity!(
                entities,
                "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{},{context})",
                list(&styled)
            );
        }
        if !invisible.is_empty() {
            entity!(entities, "INVISIBILITY({})", list(&invisible));
        }
    }

    fn assignment(&mut self, entities: &mut Entities, colour: Option<Colour>, context: Option<Id>) -> Id {
        let usage = |colour: Colour| {
            *self.usages.entry((colour.rgb, colour.alpha.to_bits())).or_insert_with(|| surface_style(entities, colour))
        };
        let style = colour.map(usage).map_or("NULL_STYLE(.NULL.)".into(), |usage| usage.to_string());
        match context {
            Some(context) => entity!(entities, "PRESENTATION_STYLE_BY_CONTEXT(({style}),{context})"),
            None => entity!(entities, "PRESENTATION_STYLE_ASSIGNMENT(({style}))"),
        }
    }
}

fn surface_style(entities: &mut Entities, Colour { rgb, alpha }: Colour) -> Id {
    let [red, green, blue] = rgb.map(|byte| Real(f64::from(byte) / 255.0));
    let colour = entity!(entities, "COLOUR_RGB('',{red},{green},{blue})");
    let fill = entity!(entities, "FILL_AREA_STYLE_COLOUR('',{colour})");
    let fill = entity!(entities, "FILL_AREA_STYLE('',({fill}))");
    let mut styles = vec![entity!(entities, "SURFACE_STYLE_FILL_AREA({fill})")];
    if alpha < 1.0 {
        let clear = entity!(entities, "SURFACE_STYLE_TRANSPARENT({})", Real(1.0 - f64::from(alpha)));
        styles.push(entity!(entities, "SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,{colour},({clear}))"));
    }
    let side = entity!(entities, "SURFACE_SIDE_STYLE('',{})", list(&styles));
    entity!(entities, "SURFACE_STYLE_USAGE(.BOTH.,{side})")
}
