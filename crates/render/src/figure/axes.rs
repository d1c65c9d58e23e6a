//! A frame in a figure that shows part of a plane.

use glam::{DVec2, Vec2};
use loftsman_core::numbers::{round_up, rounded};

use super::{Anchor, Colour, Figure, Mark, Pen, text_width};

/// Ticks are at least this far apart, and further if their labels need it.
const TICK_SPACING: f64 = 45.0;
const LABEL_SIZE: f32 = 12.0;

/// The frame shows no less than this share of its distance from the origin, where `f64` runs out.
const FINEST: f64 = 1e-11;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axes {
    /// The top left and the bottom right corner in the figure.
    pub frame: [Vec2; 2],
    /// The point of the plane in the frame's middle.
    pub centre: DVec2,
    /// Points of the figure for each unit of x and of y.
    pub scale: DVec2,
}

impl Axes {
    /// The box from `low` to `high` takes this share of the frame's width and of its height.
    pub fn stretched(frame: [Vec2; 2], [low, high]: [DVec2; 2], share: f64) -> Self {
        Self { frame, centre: low.midpoint(high), scale: (frame[1] - frame[0]).as_dvec2() * share / (high - low) }
    }

    /// As large as fits in that share of the frame at one scale for x and y. The box may have no width or height.
    pub fn fitted(frame: [Vec2; 2], [low, high]: [DVec2; 2], share: f64) -> Self {
        let longest = Some((high - low).max_element()).filter(|&side| side > FINEST * high.abs().max_element());
        let extent =
            (high - low).max(DVec2::splat(longest.map_or(high.abs().max_element().max(1.0), |side| 1e-3 * side)));
        let scale = ((frame[1] - frame[0]).as_dvec2() * share / extent).min_element();
        Self { frame, centre: low.midpoint(high), scale: DVec2::splat(scale) }
    }

    pub fn place(&self, point: DVec2) -> Vec2 {
        self.frame[0].midpoint(self.frame[1]) + ((point - self.centre) * self.scale * DVec2::new(1.0, -1.0)).as_vec2()
    }

    pub fn point(&self, place: Vec2) -> DVec2 {
        self.centre + (place - self.frame[0].midpoint(self.frame[1])).as_dvec2() * DVec2::new(1.0, -1.0) / self.scale
    }

    /// The least and the greatest point in view.
    pub fn visible(&self) -> [DVec2; 2] {
        let half = (self.frame[1] - self.frame[0]).as_dvec2() / self.scale / 2.0;
        [self.centre - half, self.centre + half]
    }

    pub fn shows(&self, point: DVec2) -> bool {
        let [low, high] = self.visible();
        low.cmple(point).all() && point.cmple(high).all()
    }

    /// What is at `place` stays there.
    pub fn zoom(&mut self, factor: f64, place: Vec2) {
        let (fixed, [low, high]) = (self.point(place), self.visible());
        let extent = (high - low) / factor;
        let is_sound =
            (FINEST * fixed.abs()).max(DVec2::splat(1e-60)).cmplt(extent).all() && extent.max_element() < 1e60;
        if is_sound {
            self.scale *= factor;
            self.centre += fixed - self.point(place);
        }
    }

    /// Draws what is in view of a polyline.
    pub fn line(&self, figure: &mut Figure, points: &[DVec2], pen: Pen) {
        let mut run: Vec<Vec2> = Vec::new();
        for [from, to] in points.windows(2).filter_map(|pair| self.clipped(pair[0], pair[1])) {
            if run.last() != Some(&from) {
                let ended = std::mem::replace(&mut run, vec![from]);
                if !ended.is_empty() {
                    figure.line(ended, pen);
                }
            }
            run.push(to);
        }
        if !run.is_empty() {
            figure.line(run, pen);
        }
    }

    pub fn dot(&self, figure: &mut Figure, point: DVec2, radius: f32, colour: Colour) {
        if self.shows(point) {
            figure.dot(self.place(point), radius, colour);
        }
    }

    /// Fills what is in view of a convex polygon, cut by one side of the frame after another.
    pub fn area(&self, figure: &mut Figure, corners: &[DVec2], colour: Colour) {
        let mut corners = corners.to_vec();
        for (axis, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let inside = |point: DVec2| (point[axis] - self.visible()[side][axis]) * if side == 0 { 1.0 } else { -1.0 };
            let kept = |(&from, &to): (&DVec2, &DVec2)| {
                let crossing = (inside(from) * inside(to) < 0.0)
                    .then(|| from.lerp(to, inside(from) / (inside(from) - inside(to))));
                (inside(from) >= 0.0).then_some(from).into_iter().chain(crossing)
            };
            corners = corners.iter().zip(corners.iter().cycle().skip(1)).flat_map(kept).collect();
        }
        if corners.len() > 2 {
            figure.marks.push(Mark::Area(corners.into_iter().map(|corner| self.place(corner)).collect(), colour));
        }
    }

    /// Liang and Barsky's clipping, in `f64`, since a close view puts the ends beyond what `f32` can place.
    fn clipped(&self, from: DVec2, to: DVec2) -> Option<[Vec2; 2]> {
        let ([low, high], step) = (self.visible(), to - from);
        let (mut enter, mut leave) = (0.0f64, 1.0f64);
        for axis in 0..2 {
            if step[axis] != 0.0 {
                let [a, b] = [low, high].map(|bound| (bound[axis] - from[axis]) / step[axis]);
                (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
            } else if !(low[axis]..=high[axis]).contains(&from[axis]) {
                return None;
            }
        }
        (enter <= leave).then(|| [self.place(from + step * enter), self.place(to - step * (1.0 - leave))])
    }

    /// Each tick's value and label.
    fn ticks(&self, axis: usize) -> Vec<(f64, String)> {
        let [low, high] = self.visible().map(|corner| corner[axis]);
        let at_spacing = |spacing: f64| {
            let step = round_up(spacing / self.scale[axis], &[1.0, 2.0, 5.0, 10.0]);
            let digits = ((low.abs().max(high.abs()) / step).log10().ceil() as usize + 1).clamp(4, 16);
            let values = (0..100).map(|count| ((low / step).ceil() + f64::from(count)) * step);
            let label = |value: f64| (value, rounded(value, digits).replace('-', "−"));
            values.take_while(|&value| value <= high).map(label).collect::<Vec<_>>()
        };
        let widest = at_spacing(TICK_SPACING).iter().map(|tick| text_width(&tick.1, LABEL_SIZE)).fold(0.0, f32::max);
        at_spacing(if axis == 0 { TICK_SPACING.max(f64::from(widest) + 12.0) } else { TICK_SPACING })
    }

    /// How much room the labels of y need on the frame's left.
    pub fn label_width(&self) -> f32 {
        self.ticks(1).iter().map(|tick| text_width(&tick.1, LABEL_SIZE)).fold(0.0, f32::max) + 8.0
    }

    /// The grid, the frame and the ticks' labels. The axes' names go below and to the left of those.
    pub fn draw(&self, figure: &mut Figure, names: [&str; 2], ink: Colour, grid: Colour) {
        let ([min, max], rule) = (self.frame, Pen { colour: grid, width: 1.0 });
        for (value, label) in self.ticks(0) {
            let x = self.place(self.centre.with_x(value)).x;
            figure.line([min.with_x(x), max.with_x(x)], rule);
            figure.text(label, Vec2::new(x, max.y + 11.0), Anchor::Middle, LABEL_SIZE, ink);
        }
        for (value, label) in self.ticks(1) {
            let y = self.place(self.centre.with_y(value)).y;
            figure.line([min.with_y(y), max.with_y(y)], rule);
            figure.text(label, Vec2::new(min.x - 6.0, y), Anchor::End, LABEL_SIZE, ink);
        }
        figure.line([min, min.with_x(max.x), max, max.with_x(min.x), min], Pen { colour: ink, width: 0.8 });
        let middle = min.midpoint(max);
        figure.text(names[0], middle.with_y(max.y + 27.0), Anchor::Middle, 14.0, ink);
        figure.text(names[1], middle.with_x(min.x - self.label_width() - 4.0), Anchor::End, 14.0, ink);
    }
}
