//! Curves and their layers as lines and dots in the plane, for a plot or for the editor.

use glam::{DVec2, DVec3};
use loftsman_core::numbers::short;
use loftsman_space::Bounds;
use loftsman_spline::bezier::mix;
use loftsman_spline::{Curve, Intersections};

use super::Layer;
use super::page::{Key, colour_of};
use crate::figure::{Anchor, Axes, Colour, Figure, Pen};

/// A curve is drawn within this many points of itself, and no finer than this share of its size.
const FLATNESS: f64 = 0.05;
const FINEST: f64 = 1e-7;

/// A plot with more marks than this for one curve shows nothing, and is slow to open.
const MOST_MARKS: usize = 200_000;

/// The comb has this many teeth to a curve or more. All but this share of them are no longer than
/// this share of the curves' size, and none is twice that.
const TEETH: usize = 160;
const LONG_TEETH: f64 = 0.1;
const TOOTH_LENGTH: f64 = 0.12;

/// With more levels than this, their labels would hide the construction.
const MOST_LABELLED: usize = 7;

const GREY: Colour = [105, 112, 122, 255];
const BLACK: Colour = [20, 22, 26, 255];
const PURPLE: Colour = [125, 75, 170, 255];
const RED: Colour = [215, 25, 28, 255];

/// A curve to plot.
#[derive(Clone)]
pub struct Trace {
    pub name: String,
    pub colour: Colour,
    pub curve: Curve,
    /// If it interpolates, its points, which stand in for its control polygon.
    pub through: Option<Vec<DVec3>>,
}

impl Trace {
    pub fn description(&self) -> String {
        self.curve.description(self.through.is_some())
    }
}

enum Item {
    Curve(Curve, Pen),
    Line(Vec<DVec2>, Pen),
    Area(Vec<DVec2>, Colour),
    Dots(Vec<DVec2>, f32, Colour),
    Label(DVec2, String, Colour),
}

/// All that does not depend on the view.
#[derive(Default)]
pub struct Drawing {
    items: Vec<Item>,
    pub keys: Vec<Key>,
    /// Each with the numbers of its two curves.
    pub intersections: Vec<([usize; 2], Intersections)>,
}

/// For each level of de Casteljau's construction, from 1.
pub fn colour_of_level(level: usize) -> Colour {
    let all =
        [PURPLE, [0, 140, 120, 255], [205, 110, 0, 255], [190, 40, 130, 255], [30, 100, 220, 255], [100, 130, 0, 255]];
    all[(level - 1) % all.len()]
}

fn flat(points: &[DVec3]) -> Vec<DVec2> {
    points.iter().map(|point| point.truncate()).collect()
}

fn faint([red, green, blue, _]: Colour, alpha: u8) -> Colour {
    [red, green, blue, alpha]
}

impl Drawing {
    /// `at` gives each curve's parameter for the shells. The error names what does not suit them.
    pub fn new(traces: &[Trace], layers: &[Layer], at: impl Fn(&Trace) -> f64, depth: u32) -> Result<Self, String> {
        let mut drawing = Self::default();
        let curves: Vec<_> = traces.iter().map(|trace| trace.curve.seen_from_above()).collect();
        let pen = |index: usize| Pen { colour: traces[index].colour, width: 2.2 };
        drawing.keys.extend(traces.iter().enumerate().map(|(index, trace)| Key {
            name: trace.name.clone(),
            pen: pen(index),
            dot: None,
        }));
        let shown = |layer: Layer| curves.iter().zip(traces).enumerate().filter(move |_| layers.contains(&layer));

        shown(Layer::Hull).for_each(|(index, (curve, _))| drawing.hull(curve, traces[index].colour));
        shown(Layer::Box).for_each(|(_, (curve, _))| drawing.boxes(curve));
        if layers.contains(&Layer::Comb) {
            drawing.combs(&curves, traces);
        }
        shown(Layer::Polygon).for_each(|(index, (_, trace))| {
            drawing.polygon(trace, if traces.len() > 1 { traces[index].colour } else { GREY })
        });
        drawing.items.extend(curves.iter().enumerate().map(|(index, curve)| Item::Curve(curve.clone(), pen(index))));
        shown(Layer::Nodes).try_for_each(|(_, (curve, _))| drawing.nodes(curve, depth))?;
        shown(Layer::Shells).try_for_each(|(_, (curve, trace))| drawing.shells(curve, at(trace)))?;
        if layers.contains(&Layer::Intersections) {
            drawing.meetings(traces)?;
        }
        Ok(drawing)
    }

    fn key(&mut self, name: impl Into<String>, colour: Colour, width: f32, dot: Option<f32>) {
        let name = name.into();
        if !self.keys.iter().any(|key| key.name == name) {
            self.keys.push(Key { name, pen: Pen { colour, width }, dot });
        }
    }

    fn line(&mut self, points: Vec<DVec2>, colour: Colour, width: f32) {
        self.items.push(Item::Line(points, Pen { colour, width }));
    }

    fn hull(&mut self, curve: &Curve, colour: Colour) {
        let corners = flat(&curve.convex_hull().unwrap_or_default());
        self.line(corners.iter().chain(corners.first()).copied().collect(), faint(colour, 90), 1.0);
        self.items.push(Item::Area(corners, faint(colour, 26)));
        self.key("convex hull", faint(colour, 50), 9.0, None);
    }

    fn boxes(&mut self, curve: &Curve) {
        let boxes =
            [("control box", curve.control_bounds(), [150, 120, 70, 150]), ("tight box", curve.bounds(), BLACK)];
        for (name, Bounds { min, max }, colour) in boxes {
            self.line(flat(&[min, min.with_x(max.x), max, max.with_x(min.x), min]), colour, 0.9);
            self.key(name, colour, 0.9, None);
        }
    }

    fn polygon(&mut self, trace: &Trace, colour: Colour) {
        let points = flat(trace.through.as_deref().unwrap_or(trace.curve.points()));
        if trace.through.is_some() {
            self.key("given points", GREY, 0.0, Some(3.5));
        } else {
            self.line(points.clone(), faint(colour, 170), 1.0);
            self.key("control polygon", GREY, 1.0, Some(3.5));
        }
        self.items.push(Item::Dots(points, 3.5, colour));
    }

    /// All on one scale, so that they can be compared across a join.
    fn combs(&mut self, curves: &[Curve], traces: &[Trace]) {
        let teeth = |curve: &Curve| {
            let steps = TEETH.div_ceil(curve.knots().spans().count()).max(4);
            let places = curve.knots().spans().flat_map(move |span| {
                (0..=steps).map(move |step| mix(span.range[0], span.range[1].next_down(), step as f64 / steps as f64))
            });
            let tooth = |t: f64| {
                let (first, second) = (curve.derivative(t, 1), curve.derivative(t, 2));
                let outward = -second.reject_from(first) / first.length_squared();
                outward.is_finite().then(|| (curve.point(t).truncate(), outward.truncate()))
            };
            places.filter_map(tooth).collect::<Vec<_>>()
        };
        let combs: Vec<_> = curves.iter().map(teeth).collect();
        let size = curves.iter().map(Curve::control_bounds).fold(Bounds::EMPTY, Bounds::union).diagonal();
        let mut curvatures: Vec<_> = combs.iter().flatten().map(|tooth| tooth.1.length()).collect();
        curvatures.sort_by(|a, b| b.total_cmp(a));
        let usual =
            curvatures.get((LONG_TEETH * curvatures.len() as f64) as usize).map_or(0.0, |&usual| usual).max(0.1 / size);
        for (index, comb) in combs.iter().enumerate() {
            let tip =
                |&(foot, bend): &(DVec2, DVec2)| foot + (bend / usual).clamp_length_max(2.0) * (TOOTH_LENGTH * size);
            comb.iter().for_each(|tooth| self.line(vec![tooth.0, tip(tooth)], faint(traces[index].colour, 80), 0.7));
            self.line(comb.iter().map(tip).collect(), faint(traces[index].colour, 150), 0.9);
        }
        self.key("curvature comb", faint(colour_of(0), 150), 0.9, None);
    }

    fn nodes(&mut self, curve: &Curve, depth: u32) -> Result<(), String> {
        if (curve.knots().spans().count() * curve.knots().degree().max(1)) as f64 * f64::from(depth).exp2()
            > MOST_MARKS as f64
        {
            return Err(format!("depth {depth} gives more than {MOST_MARKS} nodes, which is too many to plot"));
        }
        let [all, on_curve] =
            [curve.subdivide(depth), curve.subdivide_on_curve(depth)].map(|nodes| flat(&nodes.unwrap_or_default()));
        self.line(all.clone(), BLACK, 0.7);
        self.items.extend([Item::Dots(all, 1.8, BLACK), Item::Dots(on_curve, 3.2, BLACK)]);
        self.key(format!("nodes at depth {depth}"), BLACK, 0.7, Some(1.8));
        Ok(())
    }

    fn shells(&mut self, curve: &Curve, t: f64) -> Result<(), String> {
        if curve.knots().degree().pow(2) > 2 * MOST_MARKS {
            return Err(format!(
                "the de Casteljau construction of degree {} is too large to plot",
                curve.knots().degree()
            ));
        }
        curve.check_parameter(t).map_err(|error| error.to_string())?;
        let shells = curve.shells(t);
        if !shells.iter().flatten().all(|point| point.length() < 1e100) {
            return Err(format!("the curve has no finite point at t = {t}"));
        }
        for (level, shell) in shells.iter().enumerate().skip(1) {
            let colour = colour_of_level(level);
            self.line(flat(shell), faint(colour, 220), 1.2);
            self.items.push(Item::Dots(flat(shell), if shell.len() == 1 { 5.0 } else { 2.6 }, colour));
            if shells.len() <= MOST_LABELLED {
                self.items.push(Item::Label(shell[0].truncate(), format!("level {level}"), colour));
            }
        }
        self.key(format!("de Casteljau at t = {}", short(t)), PURPLE, 1.0, Some(2.4));
        Ok(())
    }

    /// Of the curves as they are in space, since those that only seem to cross from above do not.
    fn meetings(&mut self, traces: &[Trace]) -> Result<(), String> {
        for (a, b) in (0..traces.len()).flat_map(|a| (a..traces.len()).map(move |b| (a, b))) {
            let curve = &traces[a].curve;
            let found = if a == b { curve.self_intersections() } else { curve.intersections(&traces[b].curve) };
            let found = found.map_err(|error| error.to_string())?;
            for [from, to] in &found.overlaps {
                let along = |step: usize| {
                    curve.point(mix(from.parameters[0], to.parameters[0], step as f64 / 200.0)).truncate()
                };
                self.line((0..=200).map(along).collect(), faint(RED, 110), 7.0);
                self.key("overlap", faint(RED, 110), 7.0, None);
            }
            let points: Vec<_> = found.points.iter().map(|found| found.point.truncate()).collect();
            self.items.extend([Item::Dots(points.clone(), 5.6, [255; 4]), Item::Dots(points, 4.2, RED)]);
            self.intersections.push(([a, b], found));
        }
        let count: usize = self.intersections.iter().map(|(_, found)| found.points.len()).sum();
        self.key(format!("intersections: {count}"), RED, 0.0, Some(4.2));
        Ok(())
    }

    /// The least and the greatest corner of it all.
    pub fn bounds(&self) -> [DVec2; 2] {
        let bounds = |item: &Item| match item {
            Item::Curve(curve, _) => curve.bounds(),
            Item::Label(..) => Bounds::EMPTY,
            Item::Line(points, _) | Item::Area(points, _) | Item::Dots(points, ..) => {
                Bounds::around(points.iter().map(|point| point.extend(0.0)))
            }
        };
        let all = self.items.iter().map(bounds).reduce(Bounds::union);
        all.map_or([DVec2::ZERO, DVec2::splat(10.0)], |all| [all.min.truncate(), all.max.truncate()])
    }

    pub fn draw(&self, figure: &mut Figure, axes: &Axes) {
        for item in &self.items {
            match *item {
                Item::Curve(ref curve, pen) => {
                    let bounds = curve.control_bounds();
                    let tolerance = (FLATNESS / axes.scale.x)
                        .max(FINEST * curve.bounds().diagonal())
                        .max(1e3 * bounds.resolution());
                    let points = flat(&curve.flatten(tolerance).unwrap_or_default());
                    axes.line(figure, &points, pen);
                    points
                        .first()
                        .filter(|_| bounds.diagonal() == 0.0)
                        .into_iter()
                        .for_each(|&only| axes.dot(figure, only, 3.0, pen.colour));
                }
                Item::Label(at, ref text, colour) if axes.shows(at) => {
                    figure.text(text, axes.place(at) - glam::Vec2::new(6.0, 9.0), Anchor::End, 11.0, colour);
                }
                Item::Label(..) => {}
                Item::Line(ref points, pen) => axes.line(figure, points, pen),
                Item::Area(ref corners, colour) => axes.area(figure, corners, colour),
                Item::Dots(ref points, radius, colour) => {
                    points.iter().for_each(|&point| axes.dot(figure, point, radius, colour))
                }
            }
        }
    }
}
