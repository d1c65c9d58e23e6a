//! What the pointer does in a view of the model: it turns, inspects and edits.

use glam::{DVec2, DVec3};
use loftsman_render::Section;
use loftsman_render::internal::Hit;
use loftsman_spline::{MAX_COORDINATE, SplineError};

use super::document::Handle;
use super::state::{Selection, State};

/// In points: how near a control point is grabbed, and how far a click may stray.
const GRAB_RADIUS: f64 = 8.0;
const CLICK_RADIUS: f64 = 4.0;

/// A section's outline is this share of the model's size outside its box.
const OUTLINE_MARGIN: f64 = 0.04;

pub(super) const DOUBLE_CLICK_SECONDS: f64 = 0.5;

/// Where the pointer is.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Aim {
    pub pane: usize,
    /// From the pane's middle, in its heights, with y down.
    pub place: DVec2,
    /// The pane's height in points.
    pub height: f64,
}

impl Aim {
    fn points_from(&self, place: DVec2) -> f64 {
        self.place.distance(place) * self.height
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Drag {
    Orbit,
    Pan,
    /// The selected control point, which was here.
    Handle(DVec3),
    /// The section, whose handle was here.
    Section(DVec3),
}

/// The way that a control point is dragged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Along {
    View,
    Axis(usize),
    Normal,
}

impl Along {
    pub const ALL: [(Self, &'static str); 5] = [
        (Self::View, "Free"),
        (Self::Axis(0), "X"),
        (Self::Axis(1), "Y"),
        (Self::Axis(2), "Z"),
        (Self::Normal, "Normal"),
    ];
}

#[derive(Clone, Copy)]
pub(super) struct Gesture {
    pub drag: Drag,
    pub start: Aim,
    last: DVec2,
    pub has_moved: bool,
    /// Whether Ctrl was held.
    adds: bool,
    /// The line that it keeps to, if any.
    way: Option<DVec3>,
}

impl State {
    /// An orbit that starts on a control point or the section's handle drags that. With `adds`, the point joins those
    /// that are selected.
    pub fn press(&mut self, mut drag: Drag, aim: Aim, adds: bool) {
        let (model, mut way) = (&self.document.model, None);
        if drag == Drag::Orbit && self.is_on_section_handle(aim) {
            drag = self.section_outline().map_or(drag, |(handle, _)| Drag::Section(handle));
            way = self.picture.section.map(|section| section.normal);
        } else if let Some((face, index)) = self.control_point_at(aim).filter(|_| drag == Drag::Orbit) {
            let mut handle = Handle::new(model, face, index);
            if let Some(Selection::Handle(before)) = &self.selection
                && (adds || before.members.contains(&(face, index)))
            {
                handle.join(before);
            }
            way = match self.along {
                Along::View => None,
                Along::Axis(axis) => Some(DVec3::AXES[axis]),
                Along::Normal => handle.normal(model),
            };
            drag = Drag::Handle(handle.point_and_weight(model).0);
            self.selection = Some(Selection::Handle(handle));
        }
        self.gesture = Some(Gesture { drag, start: aim, last: aim.place, has_moved: false, adds, way });
    }

    /// The section's handle, and the corners of a rectangle in its plane round the model.
    pub fn section_outline(&self) -> Option<(DVec3, [DVec3; 4])> {
        let (section, bounds) = (self.picture.section?, self.shown_document()?.model.bounds());
        let middle = bounds.centre() - section.normal * (section.normal.dot(bounds.centre()) - section.offset);
        let axis = section.normal.abs().max_position();
        let [x, y] = [1, 2].map(|step| {
            let way = DVec3::AXES[(axis + step) % 3];
            way * ((bounds.max - bounds.min).dot(way) / 2.0 + OUTLINE_MARGIN * bounds.diagonal())
        });
        let top = if axis == 1 { x } else { y };
        Some((middle + top, [middle - x - y, middle + x - y, middle + x + y, middle - x + y]))
    }

    pub fn is_on_section_handle(&self, aim: Aim) -> bool {
        let place = self.section_outline().zip(self.camera).and_then(|((handle, _), camera)| camera.project(handle));
        place.is_some_and(|place| aim.points_from(place) <= 1.5 * GRAB_RADIUS)
    }

    pub fn drag_to(&mut self, place: DVec2) {
        let (Some(gesture), Some(camera)) = (&mut self.gesture, &mut self.camera) else { return };
        gesture.has_moved |= gesture.start.points_from(place) > CLICK_RADIUS;
        if !gesture.has_moved {
            return;
        }
        let step = place - std::mem::replace(&mut gesture.last, place);
        self.is_framed = false;
        let moved = |from: DVec3| match gesture.way {
            Some(way) => from + way * camera.travel(from, way, place - gesture.start.place),
            None => from + camera.step(from, place - gesture.start.place),
        };
        match gesture.drag {
            Drag::Orbit => camera.orbit(step),
            Drag::Pan => camera.pan(step),
            Drag::Handle(from) => {
                let point = moved(from);
                self.edit_handle(|old, _| *old = point);
            }
            Drag::Section(from) => self.picture.section = gesture.way.map(|normal| Section::new(moved(from), normal)),
        }
    }

    /// A click inspects the surface, and a second one at once makes that point the pivot.
    pub fn release(&mut self, time: f64) {
        self.document.end_edit();
        let Some(Gesture { drag: Drag::Orbit, has_moved: false, start, adds, .. }) = self.gesture.take() else {
            return;
        };
        if self.measurement.is_some() {
            return self.measure(start, !adds);
        }
        let is_second = |(when, place)| time - when < DOUBLE_CLICK_SECONDS && start.points_from(place) <= CLICK_RADIUS;
        let (hit, is_double) = (self.hit(start), self.last_click.take().is_some_and(is_second));
        match (hit, &mut self.camera) {
            (Some(hit), Some(camera)) if is_double => {
                camera.pivot_on(hit.point);
                self.is_framed = false;
            }
            _ => self.last_click = Some((time, start.place)),
        }
        self.inspect(hit, adds);
    }

    /// A click for the context menu first chooses what is under it.
    pub fn release_for_menu(&mut self) {
        if let Some(Gesture { has_moved: false, start, .. }) = self.gesture.take() {
            self.inspect(self.hit(start), false);
        }
    }

    fn measure(&mut self, aim: Aim, snaps: bool) {
        let found = self.hit(aim).zip(self.camera).zip(self.shown.as_ref().map(|shown| &shown.model));
        let Some(measurement) = &mut self.measurement else { return };
        match found {
            Some(((hit, camera), model)) => {
                let reach = camera.step(hit.point, DVec2::X * GRAB_RADIUS / aim.height).length();
                measurement.add(model, hit, snaps.then_some(reach));
            }
            None => *measurement = Default::default(),
        }
    }

    /// With `adds`, its face joins those whose control net is drawn.
    fn inspect(&mut self, hit: Option<Hit>, adds: bool) {
        self.selection = hit.map(Selection::Point);
        self.net.retain(|_| adds);
        self.net.extend(hit.and_then(|hit| hit.on_face).map(|(face, _)| face));
        self.face = hit.and_then(|hit| hit.on_face).map_or(self.face, |(face, _)| face);
        let instances = self.document.model.scene().instances();
        let found = hit.and_then(|hit| hit.instance).filter(|_| instances.len() > 1 && !self.picture.control_net);
        self.parts.reveal(found.map(|instance| instances[instance].node()));
    }

    pub fn zoom_to_part(&mut self) {
        let Some(bounds) = self.chosen_bounds() else { return };
        let aspect = f64::from(self.picture.size[0]) / f64::from(self.picture.size[1]);
        if let Some(camera) = self.camera.as_mut().filter(|_| !bounds.is_empty() && bounds.diagonal() > 0.0) {
            let half_angle = (camera.slope * aspect.min(1.0)).atan();
            (camera.target, camera.distance) = (bounds.centre(), bounds.diagonal() / 2.0 / half_angle.sin());
            self.is_framed = false;
        }
    }

    pub fn zoom(&mut self, notches: f64, aim: Aim) {
        let (Some(shown), Some(camera)) = (&self.shown, &mut self.camera) else { return };
        let (ray, pane) = (camera.ray(aim.place), &shown.panes[aim.pane.min(shown.panes.len() - 1)]);
        let anchor = pane.hit(ray).map_or(ray.origin, |hit| hit.point);
        camera.zoom(notches, anchor, shown.order.model.bounds().diagonal());
        self.is_framed = false;
    }

    /// Two fingers pan by the step of their middle, and zoom towards that.
    pub fn pinch(&mut self, step: DVec2, notches: f64, aim: Aim) {
        self.gesture = None;
        self.camera.iter_mut().for_each(|camera| camera.pan(step));
        self.zoom(notches, aim);
    }

    /// Changes the selected control point's place and weight.
    pub fn edit_handle(&mut self, change: impl FnOnce(&mut DVec3, &mut f64)) {
        let Some(Selection::Handle(handle)) = &self.selection else { return };
        let (mut point, mut weight) = handle.point_and_weight(&self.document.model);
        let before = (point, weight);
        change(&mut point, &mut weight);
        match self.document.edit(handle, point, weight) {
            Err(SplineError::WeightOutOfRange { .. }) => self.complain("weights must lie between 1e-30 and 1e30"),
            Err(_) => self.complain(format!("coordinates must lie between -{MAX_COORDINATE:e} and {MAX_COORDINATE:e}")),
            Ok(()) if (point, weight) != before => self.notices.clear(),
            Ok(()) => {}
        }
    }

    fn hit(&self, aim: Aim) -> Option<Hit> {
        let (shown, ray) = (self.shown_document()?, self.camera?.ray(aim.place));
        let pane = shown.panes.get(aim.pane)?;
        Some(ray.refine(&shown.model, pane.hit(ray)?))
    }

    /// Its face and index. Of those that the pointer is right on, the nearest to the eye wins.
    pub fn control_point_at(&self, aim: Aim) -> Option<(usize, usize)> {
        let (shown, camera) =
            (self.shown_document().filter(|_| self.picture.control_net && self.picture.explode == 0.0)?, self.camera?);
        let ray = camera.ray(aim.place);
        let widest = camera.step(camera.target, DVec2::X * GRAB_RADIUS / aim.height).length();
        let rank = |(which, point): (_, DVec3)| {
            // Most points are far from the ray, which is quicker to see than where they show.
            let (offset, along) = (point - ray.origin, (point - ray.origin).dot(ray.direction));
            if offset.cross(ray.direction).length() > 2.0 * widest * (1.0 - along / ray.start) {
                return None;
            }
            let away = aim.points_from(camera.project(point)?);
            (away <= GRAB_RADIUS).then_some((which, away.max(CLICK_RADIUS), along))
        };
        let is_shown = |face| {
            (self.net.is_empty() || self.net.contains(&face))
                && shown.model.scene().locate(face).is_none_or(|(instance, _)| !self.parts.hidden[instance])
        };
        let ranked = self.document.model.control_points(is_shown).filter_map(rank);
        ranked.min_by(|a, b| a.1.total_cmp(&b.1).then(a.2.total_cmp(&b.2))).map(|best| best.0)
    }
}
