use std::f64::consts::{PI, SQRT_2};

use loftsman::{DVec3, Options, Shortfall};

use super::{PINS, TOLERANCE, assert_pins, assert_refused, assert_sheet, assert_solid, parse};
use crate::checks::corners;

/// Writes entities one after another. Each method gives the reference to what it wrote.
#[derive(Default)]
struct Step(Vec<String>);

fn flag(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

impl Step {
    fn add(&mut self, kind: &str, arguments: &str) -> String {
        self.0.push(format!("#{}={kind}('',{arguments});\n", self.0.len() + 1));
        format!("#{}", self.0.len())
    }

    fn point(&mut self, [x, y, z]: [f64; 3]) -> String {
        self.add("CARTESIAN_POINT", &format!("({x:?},{y:?},{z:?})"))
    }

    fn direction(&mut self, [x, y, z]: [f64; 3]) -> String {
        self.add("DIRECTION", &format!("({x:?},{y:?},{z:?})"))
    }

    /// A curve or a surface on a placement.
    fn placed(&mut self, kind: &str, origin: [f64; 3], axis: [f64; 3], rest: &str) -> String {
        let arguments = format!("{},{},$", self.point(origin), self.direction(axis));
        let placement = self.add("AXIS2_PLACEMENT_3D", &arguments);
        self.add(kind, &format!("{placement}{rest}"))
    }

    fn vertex(&mut self, at: [f64; 3]) -> String {
        let point = self.point(at);
        self.add("VERTEX_POINT", &point)
    }

    fn closed_edge(&mut self, curve: &str, start: [f64; 3]) -> String {
        let vertex = self.vertex(start);
        self.add("EDGE_CURVE", &format!("{vertex},{vertex},{curve},.T."))
    }

    /// A whole circle about z.
    fn level_circle(&mut self, radius: f64, height: f64) -> String {
        let circle = self.placed("CIRCLE", [0.0, 0.0, height], Z, &format!(",{radius:?}"));
        self.closed_edge(&circle, [0.6 * radius, -0.8 * radius, height])
    }

    fn face(&mut self, surface: &str, same_sense: bool, loops: &[&[(&str, bool)]]) -> String {
        let mut bound = |uses: &&[(&str, bool)]| {
            let uses: Vec<_> = uses
                .iter()
                .map(|(edge, way)| self.add("ORIENTED_EDGE", &format!("*,*,{edge},{}", flag(*way))))
                .collect();
            let path = self.add("EDGE_LOOP", &format!("({})", uses.join(",")));
            self.add("FACE_BOUND", &format!("{path},.T."))
        };
        let bounds: Vec<_> = loops.iter().map(&mut bound).collect();
        self.add("ADVANCED_FACE", &format!("({}),{surface},{}", bounds.join(","), flag(same_sense)))
    }

    fn shell(&mut self, faces: &[String]) -> String {
        self.add("CLOSED_SHELL", &format!("({})", faces.join(",")))
    }

    fn solid(mut self, faces: &[String]) -> String {
        let shell = self.shell(faces);
        self.add("MANIFOLD_SOLID_BREP", &shell);
        self.text()
    }

    fn text(&self) -> String {
        format!("ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n", self.0.concat())
    }

    /// Of polygons that share no edge.
    fn cube(&mut self, half: f64) -> String {
        let mut face = |index: usize| {
            let (axis, side) = (index / 2, if index.is_multiple_of(2) { half } else { -half });
            let mut corner = |[a, b]: [f64; 2]| {
                let mut at = [side, a * half, b * side];
                at.rotate_right(axis);
                self.point(at)
            };
            let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(&mut corner);
            let path = self.add("POLY_LOOP", &format!("({})", corners.join(",")));
            let bound = self.add("FACE_OUTER_BOUND", &format!("{path},.T."));
            self.add("FACE", &format!("({bound})"))
        };
        let faces: Vec<_> = (0..6).map(&mut face).collect();
        self.shell(&faces)
    }
}

const ORIGIN: [f64; 3] = [0.0; 3];
const Z: [f64; 3] = [0.0, 0.0, 1.0];

pub fn hollow_cube() -> String {
    let mut step = Step::default();
    let (outer, inner) = (step.cube(2.0), step.cube(1.0));
    let void = step.add("ORIENTED_CLOSED_SHELL", &format!("*,{inner},.F."));
    step.add("BREP_WITH_VOIDS", &format!("{outer},({void})"));
    step.text()
}

/// A polyline turned about z, which has a crease and two poles and no edge at all.
pub fn bicone() -> String {
    let mut step = Step::default();
    let points = [[0.0, 0.0, -1.0], [1.0, 0.0, 0.0], Z].map(|point| step.point(point)).join(",");
    let profile = step.add(
        "B_SPLINE_CURVE_WITH_KNOTS",
        &format!("1,({points}),.POLYLINE_FORM.,.F.,.F.,(2,1,2),(0.,1.,2.),.UNSPECIFIED."),
    );
    let arguments = format!("{},{}", step.point(ORIGIN), step.direction(Z));
    let axis = step.add("AXIS1_PLACEMENT", &arguments);
    let surface = step.add("SURFACE_OF_REVOLUTION", &format!("{profile},{axis}"));
    let face = step.face(&surface, true, &[]);
    step.solid(&[face])
}

#[test]
fn an_assembly_is_placed_in_millimetres_and_its_part_is_meshed_once() {
    assert_pins(PINS);
    let (model, mut options) = (parse(PINS), Options::tolerance(0.1));
    let (bounds, mesh) = (model.bounds(), model.tessellate(&options).unwrap());
    assert!(
        bounds.min.distance(DVec3::splat(-25.4)) < 1e-5 && bounds.max.distance(25.4 * DVec3::new(8.0, 1.0, 3.0)) < 1e-5
    );
    let all: Vec<_> = corners(&mesh).flatten().collect();
    let (first, second) = all.split_at(all.len() / 2);
    assert!(first.iter().zip(second).all(|(a, b)| b.distance(DVec3::new(127.0 + a.z, -a.y, a.x)) < 1e-9));
    options.max_triangles = mesh.triangles().len() * 3 / 4;
    assert!(model.tessellate(&options).unwrap().triangles().len() <= options.max_triangles);
}

#[test]
fn wrong_senses_are_mended() {
    assert_pins(&PINS.replace("(#25,#28),#30,.T.", "(#26,#27),#30,.F."));
    assert_pins(&PINS.replace("(#25,#28),#30", "(#26,#27),#30").replace("(#26,#29)", "(#25,#29)"));
    let inside_out = PINS.replace("(#25,#28),#30,.T.", "(#26,#27),#30,.F.").replace("(#27),#31,.T.", "(#28),#31,.F.");
    assert_pins(&inside_out.replace("(#26,#29),#32,.T.", "(#25,#29),#32,.F."));
}

#[test]
fn surfaces_without_ends_need_no_edge() {
    for (kind, sizes, area, content) in [
        ("SPHERICAL_SURFACE", ",2.", 16.0 * PI, 32.0 / 3.0 * PI),
        ("TOROIDAL_SURFACE", ",3.,1.", 12.0 * PI * PI, 6.0 * PI * PI),
    ] {
        let mut step = Step::default();
        let surface = step.placed(kind, [7.0, 8.0, 9.0], [1.0, 2.0, 3.0], sizes);
        let face = step.face(&surface, true, &[]);
        assert_solid(&step.solid(&[face]), TOLERANCE, area, content);
    }
    assert_solid(&bicone(), TOLERANCE, 2.0 * SQRT_2 * PI, 2.0 / 3.0 * PI);
    assert_solid(&hollow_cube(), TOLERANCE, 120.0, 56.0);
}

#[test]
fn either_side_of_a_loop_on_a_sphere_is_a_face() {
    // The circle runs through the sphere's poles, misses them, or goes round them.
    for (axis, height) in [([1.0, 0.0, 0.0], 0.0), ([1.0, 0.0, 0.1], 0.6), (Z, 0.6)] {
        for is_top in [true, false] {
            let (mut step, radius) = (Step::default(), f64::sqrt(1.0 - height * height));
            let (rim, sphere) =
                (step.level_circle(radius, height), step.placed("SPHERICAL_SURFACE", ORIGIN, axis, ",1."));
            let plane = step.placed("PLANE", [0.0, 0.0, height], Z, "");
            let faces =
                [step.face(&sphere, true, &[&[(&rim, is_top)]]), step.face(&plane, !is_top, &[&[(&rim, !is_top)]])];
            let depth = if is_top { 1.0 - height } else { 1.0 + height };
            assert_solid(
                &step.solid(&faces),
                TOLERANCE / 2.0,
                PI * (2.0 * depth + radius * radius),
                PI * depth * depth * (1.0 - depth / 3.0),
            );
        }
    }
}

#[test]
fn loops_may_wrap_round_a_torus_or_a_cylinder() {
    // The outer half of a torus, closed by a cylinder. Pappus's theorems give the figures.
    let mut step = Step::default();
    let [low, high] = [-1.0, 1.0].map(|height| step.level_circle(3.0, height));
    let (torus, wall) =
        (step.placed("TOROIDAL_SURFACE", ORIGIN, Z, ",3.,1."), step.placed("CYLINDRICAL_SURFACE", ORIGIN, Z, ",3."));
    let faces = [
        step.face(&torus, true, &[&[(&low, true)], &[(&high, false)]]),
        step.face(&wall, false, &[&[(&low, false)], &[(&high, true)]]),
    ];
    assert_solid(&step.solid(&faces), TOLERANCE, 2.0 * PI * (3.0 * PI + 2.0) + 12.0 * PI, PI * (3.0 * PI + 4.0 / 3.0));

    // A cylinder that is cut at 45°, as a circle moved along z.
    let mut step = Step::default();
    let (rim, ellipse) = (
        step.level_circle(1.0, 0.0),
        step.placed("ELLIPSE", [0.0, 0.0, 2.0], [-1.0, 0.0, 1.0], &format!(",{SQRT_2},1.")),
    );
    let (top, circle, up) =
        (step.closed_edge(&ellipse, [0.0, 1.0, 2.0]), step.placed("CIRCLE", ORIGIN, Z, ",1."), step.direction(Z));
    let vector = step.add("VECTOR", &format!("{up},1."));
    let wall = step.add("SURFACE_OF_LINEAR_EXTRUSION", &format!("{circle},{vector}"));
    let (floor, roof) =
        (step.placed("PLANE", ORIGIN, Z, ""), step.placed("PLANE", [0.0, 0.0, 2.0], [-1.0, 0.0, 1.0], ""));
    let faces = [
        step.face(&wall, true, &[&[(&rim, true)], &[(&top, false)]]),
        step.face(&floor, false, &[&[(&rim, false)]]),
        step.face(&roof, true, &[&[(&top, true)]]),
    ];
    assert_solid(&step.solid(&faces), TOLERANCE / 2.0, (5.0 + SQRT_2) * PI, 2.0 * PI);
}

#[test]
fn a_thin_ring_keeps_its_hole_and_an_offset_its_distance() {
    let mut step = Step::default();
    let (outer, inner, plane) =
        (step.level_circle(100.0, 0.0), step.level_circle(99.0, 0.0), step.placed("PLANE", ORIGIN, Z, ""));
    step.face(&plane, true, &[&[(&inner, false)], &[(&outer, true)]]);
    assert_sheet(&step.text(), 199.0 * PI);

    // A parabola's segment is two thirds of its box.
    let mut step = Step::default();
    let (parabola, ends) =
        (step.placed("PARABOLA", ORIGIN, Z, ",1."), [-4.0, 4.0].map(|y| step.vertex([4.0, y, 0.0])).join(","));
    let arguments = format!("({},{})", step.point([4.0, -4.0, 0.0]), step.point([4.0, 4.0, 0.0]));
    let line = step.add("POLYLINE", &arguments);
    let [arc, chord] = [parabola, line].map(|curve| step.add("EDGE_CURVE", &format!("{ends},{curve},.T.")));
    let below = step.placed("PLANE", [0.0, 0.0, -3.0], Z, "");
    let plane = step.add("OFFSET_SURFACE", &format!("{below},3.,.F."));
    step.face(&plane, true, &[&[(&arc, false), (&chord, true)]]);
    assert_sheet(&step.text(), 64.0 / 3.0);
}

#[test]
fn a_gap_is_reported_and_the_mesh_stays_closed() {
    let model = parse(&PINS.replace("CYLINDRICAL_SURFACE('',#5,1.)", "CYLINDRICAL_SURFACE('',#5,1.002)"));
    for tolerance in [0.02, 0.3] {
        let mesh = model.tessellate(&Options::tolerance(tolerance)).unwrap();
        assert!((mesh.gap() - 0.0508).abs() < 1e-4 && mesh.error_bound() <= tolerance, "{}", mesh.gap());
        assert_eq!((mesh.shortfalls(), mesh.edge_report().open), (&[][..], 0));
        assert!(model.deviation(&mesh).unwrap() <= mesh.error_bound() + if tolerance < 0.1 { mesh.gap() } else { 0.0 });
    }
}

#[test]
fn a_face_that_cannot_be_read_is_named_by_its_entity() {
    for (old, new, cause) in [
        ("SPHERICAL_SURFACE", "BLOB", "#31, of type `BLOB`, is no surface"),
        ("SPHERICAL_SURFACE('',#6,1.)", "OFFSET_SURFACE('',#31,1.,.F.)", "it refers to itself"),
        ("SPHERICAL_SURFACE('',#6,1.)", "SPHERICAL_SURFACE('',#6,5.)", "an edge lies 4.0e0 off its surface"),
        ("(#27),#31", "(#27),#999", "there is no entity #999"),
    ] {
        let mesh = parse(&PINS.replace(old, new)).tessellate(&Options::default()).unwrap();
        assert!(matches!(
            mesh.shortfalls(),
            [Shortfall::SkippedFace { face: 1, .. }, Shortfall::SkippedFace { face: 4, .. }]
        ));
        assert!(mesh.shortfalls()[0].to_string().contains(&format!("entity #34: {cause}")), "{}", mesh.shortfalls()[0]);
    }
    assert!(parse(&PINS.replace("(#33,#34,#35)", "(#33,#34)")).warnings()[0].contains("is not closed in the file"));
}

#[test]
fn what_has_no_end_or_no_surface_is_refused() {
    assert_refused(&PINS.replacen("'',#50,#62", "'',#62,#62", 1), "an assembly contains itself");
    assert_refused(&PINS.replace("#9=", "#8="), "file:18: there are two entities #8");
    assert_refused(&PINS.replace("(0.,0.,2.)", &"(".repeat(100_000)), "nested more than 64 deep");
    assert_refused(&Step::default().text(), "the file holds no surface");
    let outside = "#1=DOCUMENT_FILE('gear.stp','','',$,'',$);\nENDSEC;\nEND";
    assert_refused(
        &Step::default().text().replace("ENDSEC;\nEND", outside),
        "other files, which are not read: `gear.stp`",
    );

    // Each level holds the one below twice.
    let level = |k: usize| {
        let (own, below) = (1000 + 10 * k, if k == 0 { 50 } else { 990 + 10 * k });
        let item = |offset: usize| format!("#{}=MAPPED_ITEM('',#{},#5);", own + offset, own + 3);
        format!(
            "#{own}=SHAPE_REPRESENTATION('',(#{},#{}),#46);{}{}#{}=REPRESENTATION_MAP(#5,#{below});",
            own + 1,
            own + 2,
            item(1),
            item(2),
            own + 3
        )
    };
    for (levels, words) in [(50, "its instances come to"), (500, "nested more than 64 deep")] {
        let more = format!(
            "{}#67=SHAPE_DEFINITION_REPRESENTATION(#66,#{});",
            (0..levels).map(level).collect::<String>(),
            990 + 10 * levels
        );
        assert_refused(&PINS.replace("#67=SHAPE_DEFINITION_REPRESENTATION(#66,#62);", &more), words);
    }
}

#[test]
fn a_long_comment_or_name_may_hold_what_looks_like_entities() {
    let lines = "\n#1=CARTESIAN_POINT(9.);".repeat(10_000);
    for more in [format!("/*{lines}*/"), format!("#999=THING('{lines}');")] {
        assert_eq!(parse(&PINS.replace("#40=", &format!("{more}\n#40="))).faces(), parse(PINS).faces());
    }
}
