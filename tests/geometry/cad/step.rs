use std::f64::consts::{PI, SQRT_2};

use loftsman::{DVec3, Options, Shortfall};

use super::step_writer::{ORIGIN, Step, X, Z};
use super::{
    PINS, SPHEROID_AREA, TOLERANCE, assert_pins, assert_refused, assert_sheet, assert_solid, mesh_of_area, parse,
};
use crate::checks::{corners, volume};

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
    let surface = step.turned(&profile, Z);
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
fn a_conic_turned_about_its_own_axis_is_one_surface() {
    let mut step = Step::default();
    let ellipse = step.placed("ELLIPSE", ORIGIN, Z, ",2.,1.");
    let spheroid = step.turned(&ellipse, X);
    let face = step.face(&spheroid, true, &[]);
    assert_solid(&step.solid(&[face]), TOLERANCE, SPHEROID_AREA, 8.0 / 3.0 * PI);

    // The paraboloid 4x = y² + z², up to x = 3.
    let (mut step, radius) = (Step::default(), 12f64.sqrt());
    let (parabola, circle) =
        (step.placed("PARABOLA", ORIGIN, Z, ",1."), step.placed("CIRCLE", [3.0, 0.0, 0.0], X, &format!(",{radius}")));
    let (bowl, lid) = (step.turned(&parabola, X), step.placed("PLANE", [3.0, 0.0, 0.0], X, ""));
    let rim = step.closed_edge(&circle, [3.0, radius, 0.0]);
    let faces = [step.face(&bowl, true, &[&[(&rim, false)]]), step.face(&lid, true, &[&[(&rim, true)]])];
    assert_solid(&step.solid(&faces), TOLERANCE, (56.0 / 3.0 + 12.0) * PI, 18.0 * PI);
}

#[test]
fn a_curve_in_the_uv_plane_tells_which_half_of_an_ellipse_is_swept() {
    // The rim is at x = 1. The two halves give opposite normals, so one loop bounds either the cap or the rest.
    let (radius, cap) = (0.75f64.sqrt(), 5.0 / 12.0 * PI);
    for (v, content) in [(PI / 3.0, cap), (5.0 * PI / 3.0, 8.0 / 3.0 * PI - cap)] {
        let mut step = Step::default();
        let (ellipse, level) = (step.placed("ELLIPSE", ORIGIN, Z, ",2.,1."), step.line([0.0, v, 0.0], X));
        let (spheroid, holder) =
            (step.turned(&ellipse, X), step.add("DEFINITIONAL_REPRESENTATION", &format!("({level}),$")));
        let pcurve = step.add("PCURVE", &format!("{spheroid},{holder}"));
        let circle = step.placed("CIRCLE", X, X, &format!(",{radius}"));
        let curve = step.add("SURFACE_CURVE", &format!("{circle},({pcurve}),.CURVE_3D."));
        let (rim, plane) = (step.closed_edge(&curve, [1.0, radius, 0.0]), step.placed("PLANE", X, X, ""));
        let faces = [step.face(&spheroid, false, &[&[(&rim, true)]]), step.face(&plane, false, &[&[(&rim, false)]])];
        let found = volume(&parse(&step.solid(&faces)).tessellate(&Options::tolerance(1e-3)).unwrap());
        assert!((found - content).abs() < 0.025, "{found}, not {content}");
    }
}

#[test]
fn faces_of_one_shell_that_share_no_edge_are_sewn() {
    let (mut step, [x, y, z]) = (Step::default(), [[3.0, 0.0, 0.0], [0.0, 3.0, 0.0], [0.0, 0.0, 3.0]]);
    let faces = [[ORIGIN, y, x], [ORIGIN, z, y], [ORIGIN, x, z], [x, y, z]].map(|corners| {
        let ([a, b, c], edges) = (corners.map(DVec3::from), step.polygon(&corners));
        let plane = step.placed("PLANE", corners[0], (b - a).cross(c - a).into(), "");
        step.face(&plane, true, &[&[0, 1, 2].map(|k| (&edges[k][..], true))])
    });
    assert_solid(&step.solid(&faces), TOLERANCE, 13.5 + 4.5 * 3f64.sqrt(), 4.5);
}

#[test]
fn an_edge_may_leave_a_pole_with_many_knots() {
    // A quarter of a cone. One of its straight edges has twelve knots within the apex's reach.
    let mut step = Step::default();
    let shares: Vec<_> = (0..12).map(|k| 1e-7 * f64::from(k)).chain([1.0]).collect();
    let points: Vec<_> = shares.iter().map(|&t| step.point([-t, 0.0, t])).collect();
    let knots: Vec<_> = shares.iter().map(|t| format!("{t:?}")).collect();
    let arguments = format!("1,({}),$,.F.,.F.,(2{},2),({}),$", points.join(","), ",1".repeat(11), knots.join(","));
    let (crowded, plain) = (step.add("B_SPLINE_CURVE_WITH_KNOTS", &arguments), step.line(ORIGIN, [0.0, -1.0, 1.0]));
    let arguments = format!("({},{})", step.point(ORIGIN), step.point([1.0, 0.0, 1.0]));
    let (profile, circle) = (step.add("POLYLINE", &arguments), step.placed("CIRCLE", Z, Z, ",1."));
    let [apex, left, right] = [ORIGIN, [-1.0, 0.0, 1.0], [0.0, -1.0, 1.0]].map(|at| step.vertex(at));
    let [out, across, back] = [(&apex, &left, crowded), (&left, &right, circle), (&apex, &right, plain)]
        .map(|(from, to, curve)| step.add("EDGE_CURVE", &format!("{from},{to},{curve},.T.")));
    let cone = step.turned(&profile, Z);
    step.face(&cone, false, &[&[(&out, true), (&across, true), (&back, false)]]);
    let mesh = mesh_of_area(&parse(&step.text()), &Options::tolerance(TOLERANCE), SQRT_2 * PI / 4.0);
    assert!(mesh.gap() < 1e-7, "{}", mesh.gap());
}

#[test]
fn an_edge_that_is_all_at_a_pole_is_a_point() {
    // A quarter of a cone, less a tip of 3·10⁻⁶.
    let mut step = Step::default();
    let (line, tip) = (step.line(ORIGIN, X), 3e-6);
    let [a, b, c, d] = [[tip, 0.0, tip], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0], [0.0, tip, tip]].map(|at| step.vertex(at));
    let (rim, cone) =
        (step.placed("CIRCLE", Z, Z, ",1."), step.placed("CONICAL_SURFACE", Z, Z, &format!(",1.,{}", PI / 4.0)));
    let edges = [(&a, &b, &line), (&b, &c, &rim), (&c, &d, &line), (&d, &a, &line)]
        .map(|(from, to, curve)| step.add("EDGE_CURVE", &format!("{from},{to},{curve},.T.")));
    step.face(&cone, false, &[&edges.each_ref().map(|edge| (&edge[..], true))]);
    assert_sheet(&step.text(), SQRT_2 * PI / 4.0);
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
fn an_edge_at_a_seam_may_be_shorter_than_the_resolution() {
    let mut step = Step::default();
    let circle = step.placed("CIRCLE", Z, Z, ",1.");
    let [a, b] = [0.0, 1.2e-4].map(|angle: f64| step.vertex([angle.cos(), angle.sin(), 1.0]));
    let [short, long] =
        [[&a, &b], [&b, &a]].map(|[from, to]| step.add("EDGE_CURVE", &format!("{from},{to},{circle},.T.")));
    let (base, wall) = (step.placed("CIRCLE", ORIGIN, Z, ",1."), step.placed("CYLINDRICAL_SURFACE", ORIGIN, Z, ",1."));
    let base = step.closed_edge(&base, X);
    step.face(&wall, true, &[&[(&base, true)], &[(&long, false), (&short, false)]]);
    let context =
        "#90=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));#91=UNCERTAINTY_MEASURE_WITH_UNIT(2.E-4,#90);
        #92=(GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((#91))GLOBAL_UNIT_ASSIGNED_CONTEXT((#90)));";
    assert_sheet(&step.text().replace("DATA;", &format!("DATA;{context}")), 2.0 * PI);
}

#[test]
fn a_vertex_beside_a_seam_may_be_off_its_edge() {
    // A quarter of a torus, between two circles whose vertices are all but on one parallel.
    for (along, round) in [(1e-5, 1e-6), (1e-5, -1e-6), (-1e-5, 1e-6)] {
        let mut step = Step::default();
        let first = step.placed("CIRCLE", [2.0, 0.0, 0.0], [0.0, 1.0, 0.0], ",1.");
        let second = step.placed("CIRCLE", [0.0, 2.0, 0.0], X, ",1.");
        let (first, second) = (step.closed_edge(&first, X), step.closed_edge(&second, [along, 1.0, round]));
        let torus = step.placed("TOROIDAL_SURFACE", ORIGIN, Z, ",2.,1.");
        step.face(&torus, true, &[&[(&first, true)], &[(&second, true)]]);
        assert_sheet(&step.text(), 2.0 * PI * PI);
    }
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
    let warnings = crate::warnings(&parse(&PINS.replace("(#33,#34,#35)", "(#33,#34)"))).join("\n");
    assert!(
        warnings.contains("is not closed in the file") && warnings.contains("entity #35: faces that are in no part")
    );
}

#[test]
fn what_has_no_end_or_no_surface_is_refused() {
    assert_refused(&PINS.replacen("'',#50,#62", "'',#62,#62", 1), "an assembly contains itself");
    assert_refused(&PINS.replace("#9=", "#8="), "file:18: there are two entities #8");
    assert_refused(&PINS.replace("(0.,0.,2.)", &"(".repeat(100_000)), "nested more than 64 deep");
    assert_refused(&Step::default().text(), "the file holds no surface");
    let outside = "#99=DOCUMENT_FILE('gear.stp','','',$,'',$);\nENDSEC;\nEND";
    let frame =
        PINS.replace("(#5,#37)", "(#5)").replace("#36=", "#90=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#72,#66);#36=");
    let frame: Vec<_> =
        frame.lines().filter(|line| !["#33=", "#34=", "#35=", "#37="].iter().any(|id| line.starts_with(id))).collect();
    for text in [Step::default().text(), frame.join("\n").replace("CLOSED_SHELL", "BLOB")] {
        assert_refused(&text.replace("ENDSEC;\nEND", outside), "it names the file `gear.stp`");
    }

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
